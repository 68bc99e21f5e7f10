import type { GenerationTracker } from '../generations/tracker';
import { MAX_REPORTED_PATHS, MAX_WRITERS } from '../limits';
import {
  ABSENT,
  applySliceWrite,
  resetWriteTo,
  sliceOf,
  type SliceWrite,
} from '../merge/slice-write';
import type { Outcome, State } from '../protocol/endpoint';
import { type Entry, holds, type SentEntry, writerOf } from '../protocol/entry';
import { decodeEntry } from '../protocol/entry-codec';
import { endsAnything, type Reset } from '../protocol/generations';
import type { WireAction, WriteFault } from '../protocol/messages';
import { mayHaveForgotten, type ProgressRow } from '../protocol/progress';
import type { Peer } from '../protocol/transport';
import { conflictAt, staleWriteTo, writerForgotten } from '../protocol/write-fault';
import { SyncError } from '../sync-error';
import { keepUnsendable } from '../values/keep-unsendable';
import type { Dictionary } from '../values/kind';
import { type Omission, prune } from '../values/prune';
import { areEqual } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { Ledger } from './ledger';
import { standingPart } from './standing-part';

export interface MergedWrite {
  readonly state: State;
  readonly changed: readonly string[];
  readonly reset: Reset;
  readonly peer: Peer;
}

export interface WriteMergerOptions {
  readonly types?: ValueTypes;
  readonly generations: GenerationTracker;
  readonly ledger: Ledger;
  state(): State;
  /** The declared defaults of the slices. */
  defaults(): State;
  viewFor(peer: Peer, state: State): State;
  /** The slices by which to judge whether a peer may write at all. */
  knownSlices(): Iterable<string>;
  isLocal?(slice: string): boolean;
  allows(slice: string, peer: Peer): boolean;
  /** Is called when the generations that the write ends have been raised. */
  commit(merged: MergedWrite): void;
  announce(action: object, peer: Peer): void;
}

/** Merges the entries of children into the host's state, each one once. */
export class WriteMerger {
  /** Every peer sees each writer's name, so only its secret keeps others from using up its numbers. */
  private readonly owners = new Map<string, string>();

  constructor(private readonly options: WriteMergerOptions) {}

  mayWriteAny(peer: Peer): boolean {
    const state = { ...this.options.defaults(), ...this.options.state() };
    return [...this.options.knownSlices()].some((slice) => this.mayWrite(slice, peer, state));
  }

  /** The entry may be anyone's. When it is malformed or refused this throws, and nothing has changed. */
  merge(encoded: WireAction, peer: Peer): [outcome: Outcome, receipt?: ProgressRow] {
    const { types, ledger } = this.options;
    const sent = decodeEntry(encoded, types);
    const outcome = this.mergeEntry(sent, peer);
    return [outcome, ledger.receiptFor(sent.entry)];
  }

  private mergeEntry({ entry: whole, sentAfter }: SentEntry, peer: Peer): Outcome {
    const { options, owners } = this;
    const { generations, ledger } = options;
    const writer = writerOf(whole);
    if ((owners.get(writer) ?? whole.by) !== whole.by) {
      throw new SyncError('forbidden', "That is another writer's name.");
    }
    if (holds(ledger.progress, whole)) return { status: 'done' };
    if (mayHaveForgotten(ledger.progress, writer, sentAfter)) throw writerForgotten();

    const before = options.state();
    const entry = standingPart(whole, generations, before);
    const standing = new Set(entry.slices);
    const stale = whole.slices.filter((write) => !standing.has(write));
    const faults = stale.map(({ slice }) => staleWriteTo(String(slice)));
    const writes = [...entry.slices, ...this.wipedBy(entry, peer, before)];
    const { state, changed, resets } = this.mergeSlices(writes, peer, faults);
    const isRefused = faults.some(({ code }) => code === 'forbidden');

    // What reaches beyond the entry's own slices is believed only of a peer that may write them all.
    const isBelieved = (!!entry.kept || !!entry.endsUser) && this.mayWriteAll(peer);
    const claims = isBelieved ? { kept: entry.kept, endsUser: entry.endsUser } : undefined;
    const claimed = { slices: resets, madeAt: entry.madeAt, ...claims };
    const reset = generations.withUserChange(claimed, before, state);
    if (changed.length > 0 || endsAnything(reset)) {
      generations.raise(reset, entry.stamp?.window ?? writer);
      options.commit({ state, changed, reset, peer });
    }
    if (changed.length > 0 || (!isRefused && this.mayWriteAny(peer))) {
      ledger.record([writer, entry.number]);
      owners.set(writer, entry.by);
      if (owners.size > MAX_WRITERS) owners.delete(owners.keys().next().value as string);
      if (entry.action && !isRefused) options.announce(entry.action, peer);
    }
    return faults.length > 0
      ? { status: 'done', faults: faults.slice(0, MAX_REPORTED_PATHS) }
      : { status: 'done' };
  }

  /** Resets the slices that a wipe reaches although its writer did not know of them. */
  private wipedBy({ kept, slices }: Entry, peer: Peer, state: State): SliceWrite[] {
    if (!kept) return [];
    const defaults = this.options.defaults();
    const known = new Set([...kept, ...slices.map(({ slice }) => slice)]);
    return Object.keys(state)
      .filter((slice) => !known.has(slice) && this.mayWrite(slice, peer, state))
      .map((slice) => resetWriteTo(slice, sliceOf(defaults, slice)));
  }

  private mergeSlices(
    writes: readonly SliceWrite[],
    peer: Peer,
    faults: WriteFault[],
  ): { state: State; changed: string[]; resets: string[] } {
    const changed: string[] = [];
    const resets: string[] = [];
    let state = this.options.state();
    for (const write of writes) {
      const { slice } = write;
      const isReset = write.kind !== 'edit';
      const next =
        typeof slice === 'string' &&
        this.mayWrite(slice, peer, state) &&
        this.merged(state, write, faults);
      // What it has written must be its to see too, as it may have made the slice.
      if (!next || !this.sees(slice, peer, next)) {
        const reason = 'is undone: the host does not allow it';
        faults.unshift({ code: 'forbidden', path: String(slice), reason });
      } else if (next !== state || isReset) {
        state = next;
        changed.push(slice);
        if (isReset) resets.push(slice);
      }
    }
    return { state, changed, resets };
  }

  private merged(state: State, write: SliceWrite, faults: WriteFault[]): State {
    const { types } = this.options;
    const { slice } = write;
    const current = sliceOf(state, slice);
    const defaults = sliceOf(this.options.defaults(), slice);
    let value = applySliceWrite(current, write, {
      defaults,
      mayBeDropped: true,
      types,
      onConflict: (path, isLost) => faults.push(conflictAt(path, isLost)),
    });
    if (Object.is(value, current)) return state;
    if (value !== ABSENT && prune(write, { clones: true, types }) !== write) {
      const onOmit = ({ code, path, reason }: Omission): unknown =>
        faults.push({ code, path, reason: `is left out: it ${reason}` });
      value = sliceOf(prune({ [slice]: value }, { clones: true, types, onOmit }) as State, slice);
    }
    if (value !== ABSENT && defaults !== ABSENT && write.kind === 'reset') {
      value = keepUnsendable(value, defaults, prune(defaults, { clones: true, types }), types);
    }
    const next: Dictionary = { ...state, [slice]: value };
    if (value === ABSENT) Reflect.deleteProperty(next, slice);
    return next;
  }

  private mayWriteAll(peer: Peer): boolean {
    const { options } = this;
    const state = options.state();
    const shared = Object.keys(state).filter((slice) => !options.isLocal?.(slice));
    return this.mayWriteAny(peer) && shared.every((slice) => this.mayWrite(slice, peer, state));
  }

  private mayWrite(slice: string, peer: Peer, state: State): boolean {
    return (
      slice !== '__proto__' && this.options.allows(slice, peer) && this.sees(slice, peer, state)
    );
  }

  /** A peer that sees only a part of a slice would write to a state that it cannot know. */
  private sees(slice: string, peer: Peer, state: State): boolean {
    const { options } = this;
    return areEqual(
      sliceOf(state, slice),
      sliceOf(options.viewFor(peer, state), slice),
      options.types,
    );
  }
}
