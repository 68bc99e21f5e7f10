import { isDeepStrictEqual } from 'node:util';
import {
  type Clock,
  LocalFieldsByPath,
  NO_RESET,
  parseFieldPaths,
  type HostUpdate,
  WriteMerger,
  Writer,
} from '../core';
import { decodeEntry } from '../core/protocol/entry-codec';
import { checkAccount, GUEST, nextAccount } from './accounts';
import type { Random } from './random';
import type { TestChild, TestHost, World } from './world';

type Check = (holds: boolean, violation: string) => void;

/** What scribes write to. `merged` lists each write that a host has merged into this very state. */
export const BLANK = { notes: { rows: [], counts: {}, contested: 0 }, account: GUEST, merged: [] };

const LOCAL_FIELDS = parseFieldPaths('localFields', ['**.draft']);

export function checkNoLocalFieldWasSent({ network }: World, check: Check) {
  const hasDraft = network.log.some(({ message }) => JSON.stringify(message).includes('draft'));
  check(!hasDraft, 'a local field was sent');
}

/** Has a host take writes, and checks that none counts twice. */
export function takeWrites(
  host: TestHost,
  commit: (slices: object, endsUser?: boolean) => void,
  check: Check,
) {
  let write = '';
  const merger = new WriteMerger({
    generations: host.generations,
    ledger: host.ledger,
    state: () => host.state,
    defaults: () => ({}),
    viewFor: (_, state) => state,
    knownSlices: () => ['notes'],
    allows: () => true,
    announce: () => undefined,
    commit({ state: { notes, account }, reset }) {
      check(!host.state.merged.includes(write), `write ${write} counted twice`);
      commit({ notes, account, merged: [...host.state.merged, write] }, reset.endsUser);
    },
  });
  host.merger = {
    mayWriteAny: (peer) => merger.mayWriteAny(peer),
    merge(encoded, peer) {
      const { entry } = decodeEntry(encoded, undefined);
      write = `${entry.number} of ${entry.by}`;
      return merger.merge(encoded, peer);
    },
  };
}

/** A window with local writes, which checks that it never loses a write or a local field of its own. */
export class Scribe {
  /** The shared part of `whole`. */
  state: any = BLANK;
  pending = 0;
  conflicts = 0;
  staleWrites = 0;
  readonly writer: Writer;

  private whole: any = BLANK;
  private draft?: string;
  private readonly localFields = new LocalFieldsByPath({
    paths: LOCAL_FIELDS,
    isShared: () => true,
    defaults: () => BLANK,
  });
  private era = 0;
  private count = 0;
  private accountWrites = 0;
  private rows: string[] = [];

  constructor(
    private readonly child: TestChild,
    clock: Clock,
    private readonly random: Random,
    private readonly check: Check,
  ) {
    this.writer = new Writer({
      clock,
      generations: child.generations,
      channel: () => child.endpoint,
      defaults: () => ({}),
      onChange: () => this.show(this.writer.viewOver(this.state)),
      onPending: (count) => (this.pending = count),
      report: ({ code, path, message }) => {
        this.conflicts++;
        const isOfLostState = this.era > 0 && !path?.includes(this.name);
        const isStale = message.includes('changed the user');
        if (isStale) this.staleWrites++;
        const mayConflict = path === 'notes.contested' || path?.startsWith('account');
        this.check(code === 'conflict' && (mayConflict || isOfLostState || isStale), message);
      },
    });
    this.writer.attach();
    child.onStop = () => this.writer.send();
  }

  private get name() {
    return `${this.child.name}_${this.era}_`;
  }

  /** What it wrote so far may have gone with a host that it could not follow. */
  beginAgain() {
    this.era++;
    this.count = 0;
    this.rows = [];
  }

  latest(): [name: string, count: number] {
    return [this.name, this.count];
  }

  received(update: HostUpdate) {
    if (update.news?.isUserGone) this.beginAgain();
    this.writer.receive(update);
    this.show(this.writer.viewOver(this.state));
  }

  /** The state after one more write. */
  next() {
    const { random, name } = this;
    const { counts, contested } = this.state.notes;
    let { rows } = this.state.notes;
    this.count++;
    if (this.rows.length > 0 && random.chance(0.4)) {
      const [gone] = this.rows.splice(random.below(this.rows.length), 1);
      rows = rows.filter(({ id }: any) => id !== gone);
    } else {
      this.rows.push(name + this.count);
      rows = rows.toSpliced(random.below(rows.length + 1), 0, { id: name + this.count });
    }
    const notes = {
      rows,
      counts: { ...counts, [name]: this.count },
      contested: random.chance(0.2) ? random.float() : contested,
    };
    this.draft = name + this.count;
    const own = { ...notes, draft: this.draft, counts: { ...notes.counts, draft: this.draft } };
    this.whole = { ...this.state, notes: own };
    return this.localFields.omitFrom(this.whole) as any;
  }

  write() {
    const next = this.next();
    this.writer.write({ before: this.state, after: next, slices: ['notes'], reset: NO_RESET });
    this.show(next);
  }

  /** The next step of this window's user. */
  nextAccount() {
    return nextAccount(this.state.account, this.name + this.accountWrites++, this.random);
  }

  useAccount() {
    const { account, isReset } = this.nextAccount();
    const after = { ...this.state, account };
    const reset = { slices: isReset ? ['account'] : [] };
    this.writer.write({ before: this.state, after, slices: ['account'], reset });
    this.show(after);
  }

  show(state: any) {
    checkAccount(state, this.child.name, this.check);
    this.state = state;
    this.whole = this.localFields.addTo(state, this.whole);
    const { rows, counts, draft } = this.whole.notes;
    const hasOwnDraft = draft === this.draft && counts.draft === this.draft;
    this.check(hasOwnDraft, `${this.child.name} lost a local field`);
    const own = rows.map(({ id }: any) => id).filter((id: string) => id.startsWith(this.name));
    const isWhole =
      (counts[this.name] ?? 0) === this.count &&
      isDeepStrictEqual(own.sort(), this.rows.toSorted());
    this.check(isWhole, `${this.child.name} saw a write of its own undone`);
  }
}

/** A change of the account that a host makes itself. Returns the slice. */
export function changeAccount(host: TestHost, { account, isReset }: any) {
  const reset = { slices: isReset ? ['account'] : [] };
  host.generations.raise(host.generations.withUserChange(reset, host.state, { account }));
  return account;
}
