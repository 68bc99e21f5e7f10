import type { GenerationTracker } from '../generations/tracker';
import { droppedFrom } from '../protocol/dropped-slices';
import type { State } from '../protocol/endpoint';
import { type Generations, generationsField } from '../protocol/generations';
import type { Body, BodyOf } from '../protocol/messages';
import type { StorageStatus } from '../protocol/storage-status';
import type { Peer, Transport } from '../protocol/transport';
import type { Address, Wire } from '../protocol/wire';
import { type SyncError, toSyncError } from '../sync-error';
import type { Payload } from '../values/payload';
import { sameSlices } from '../values/slices';
import { Feed } from './feed';
import type { Ledger } from './ledger';
import { type Encoded, StateEncoder } from './state-encoder';
import { viewOf, type ViewRules, wipedSlices } from './view';

export interface PublisherOptions extends ViewRules {
  readonly transport: Transport;
  readonly generations: GenerationTracker;
  /** Only a host with local writes or persistence has one. */
  readonly ledger?: Ledger;
  readonly store: NonNullable<ViewRules['store']> & {
    state(): State;
    /** A store that takes nobody's writes gives nothing. */
    mayWrite?(peer: Peer): boolean | undefined;
    storageStatus?(): StorageStatus | undefined;
  };
  /** Sees each state that is sent. */
  readonly inspect?: (state: State) => void;
}

/** What travels beside the state. A patch has it only when it has changed. */
type Notes = Pick<BodyOf<'patch'>, 'generations' | 'storage'>;

/** A patch made in this round, which feeds with the same base and view can share. */
interface Step {
  readonly base: State;
  readonly view: State;
  readonly encoded: Encoded<Payload | undefined>;
  readonly notes?: Notes;
  readonly feeds: Feed[];
}

/** The delta of a patch that only has notes, or news of the ledger. */
const NO_CHANGE: Payload = { json: '{}' };

/** Turns the host's state into snapshots and patches, for each view that has a reader. */
export class Publisher {
  readonly encoder: StateEncoder;
  /** A feed whose readers are all absent stays until it changes, so that they can simply carry on. */
  private readonly followed = new Set<Feed>();
  /** Everyone's feed, unless each link may have a view of its own. */
  private readonly common?: Feed;
  /** The highest number that any feed has. */
  private latest = 0;
  private publishedGenerations: Generations;
  private publishedStatus?: StorageStatus;

  constructor(
    private readonly wire: Wire,
    private readonly rules: PublisherOptions,
  ) {
    this.encoder = new StateEncoder(wire, rules.inspect);
    this.publishedGenerations = rules.generations.current;
    if (!rules.transport.linked || typeof rules.filter !== 'function') {
      this.common = new Feed(wire.peerAt({ id: '*' }));
    }
  }

  get isFollowed(): boolean {
    return this.followed.size > 0;
  }

  get hasOneView(): boolean {
    return this.common !== undefined;
  }

  get hasNewGenerations(): boolean {
    return this.rules.generations.current !== this.publishedGenerations;
  }

  /** The number of the last state that a child may have, and that the present state includes. */
  get seq(): number {
    const { common } = this;
    if (!common) return this.latest;
    // A feed with no base gives its number to the next snapshot, which may be of a later state.
    return common.base ? common.seq : common.seq - 1;
  }

  inherit(slices: Iterable<string>): void {
    for (const slice of slices) this.common?.slices.add(slice);
  }

  /** What a peer may see of a state. That is nothing at all if the filter fails. */
  viewFor(state: State, peer?: Peer): State {
    try {
      return viewOf(state, this.common?.viewer ?? (peer as Peer), this.rules);
    } catch {
      return {};
    }
  }

  feedFor(peer: Peer): Feed {
    return this.common ?? new Feed(peer);
  }

  follow(feed: Feed, reader: Address): void {
    feed.readers.add(reader);
    this.followed.add(feed);
  }

  /** Nobody is left to read that feed. */
  release(feed: Feed): void {
    if (this.followed.delete(feed)) this.interruptFeed(feed);
  }

  mayWrite(peer: Peer): boolean | undefined {
    return this.rules.store.mayWrite?.(peer);
  }

  /** Sends what changed since the last call, and returns whether that was more than the ledger. */
  publish(): boolean {
    const state = this.rules.store.state();
    const seq = this.latest + 1;
    const status = this.rules.store.storageStatus?.();
    const hasNewNotes = this.hasNewGenerations || status !== this.publishedStatus;
    this.publishedStatus = status;
    this.publishedGenerations = this.rules.generations.current;
    const isLedgerDue = !!this.rules.ledger?.isPatchDue(!this.rules.transport.linked);
    const steps: Step[] = [];
    const [broken, missed]: Feed[][] = [[], []];
    for (const feed of this.followed) {
      if (!feed.base) continue;
      try {
        const view = viewOf(state, feed.viewer, this.rules);
        const step = this.stepFor(steps, feed.base, view, hasNewNotes, isLedgerDue);
        if (step.encoded.payload && feed.readers.size === 0) missed.push(feed);
        else step.feeds.push(feed);
      } catch (cause) {
        this.wire.report(explain(cause));
        feed.interrupt(seq);
        broken.push(feed);
      }
    }

    const changed = broken.length > 0 || steps.some(({ encoded }) => encoded.payload);
    if (changed) this.latest = seq;
    const entries = changed && this.rules.ledger?.forPatch();
    for (const step of steps) {
      const { encoded, feeds } = step;
      const delta = encoded.payload;
      if (delta) {
        this.tell(feeds, (base) =>
          Object.assign({ type: 'patch' as const, base, seq, delta }, entries, step.notes),
        );
      }
      for (const feed of feeds) feed.advance(encoded, seq);
    }
    for (const feed of missed) this.release(feed);
    this.announce(broken);
    const hasDelta = steps.some(({ encoded }) => encoded.payload && encoded.payload !== NO_CHANGE);
    return changed && (hasDelta || hasNewNotes || broken.length > 0);
  }

  /** Throws a `SyncError` when the state cannot be sent at all. */
  snapshot(feed: Feed): Omit<BodyOf<'snapshot'>, 'type' | 'attempt' | 'session' | 'term'> {
    const state = feed.snapshot ?? this.encodeWhole(feed);
    // A slice that was wiped while the host had no child was never in the feed.
    const { store } = this.rules;
    const wiped = wipedSlices(store.state(), this.rules);
    const whole =
      wiped.length > 0
        ? this.viewFor({ ...store.defaults?.(), ...store.state() }, feed.viewer)
        : {};
    const slices = new Set([...feed.slices, ...wiped.filter((key) => Object.hasOwn(whole, key))]);
    const dropped = droppedFrom(feed.base ?? {}, slices);
    const notes = this.notesFor((slice) => slices.has(slice));
    const entries = this.rules.ledger?.forSnapshot();
    return { seq: feed.seq, state, dropped, ...entries, ...notes };
  }

  announce(feeds: Iterable<Feed> = this.common ? [this.common] : this.followed): void {
    this.tell(feeds, (seq) => ({ type: 'heartbeat', seq }));
  }

  interrupt(): void {
    this.latest++;
    for (const feed of this.common ? [this.common] : this.followed) feed.interrupt(this.latest);
    this.announce();
  }

  private interruptFeed(feed: Feed): void {
    this.latest++;
    feed.interrupt(this.latest);
  }

  private encodeWhole(feed: Feed): Payload {
    const { base } = feed;
    try {
      const view = base ?? viewOf(this.rules.store.state(), feed.viewer, this.rules);
      const { state, payload } = this.encodedAlready(view) ?? this.encoder.snapshot(view);
      // A value has gone bad since it was sent, and one number cannot stand for two states.
      if (base && state !== base) this.interruptFeed(feed);
      feed.hold(state, payload);
      return payload;
    } catch (cause) {
      throw explain(cause);
    }
  }

  private encodedAlready(view: State): Encoded | undefined {
    for (const { base, snapshot } of this.followed) {
      if (base && snapshot && sameSlices(base, view)) return { state: view, payload: snapshot };
    }
    return undefined;
  }

  /** Sends one message to all the feeds that stand at the same number. */
  private tell(feeds: Iterable<Feed>, messageAt: (seq: number) => Body): void {
    const audiences = new Map<number, Peer[]>();
    for (const feed of feeds) {
      if (feed === this.common) return this.wire.broadcast(messageAt(feed.seq));
      const audience = audiences.get(feed.seq) ?? [];
      audience.push(...feed.links);
      audiences.set(feed.seq, audience);
    }
    for (const [seq, links] of audiences) {
      if (links.length > 0) this.wire.broadcast(messageAt(seq), links);
    }
  }

  /** A filter may hide even the name of a slice. */
  private notesFor(isSeen: (slice: string) => boolean): Notes {
    const { generations, filter, store } = this.rules;
    const isSent = (slice: string): boolean =>
      !filter || isSeen(slice) || !!this.common?.slices.has(slice);
    const storage = store.storageStatus?.();
    return { ...generationsField(generations.current, isSent), ...(storage && { storage }) };
  }

  private stepFor(
    steps: Step[],
    base: State,
    view: State,
    hasNewNotes: boolean,
    isLedgerDue: boolean,
  ): Step {
    const twin = steps.find((step) => sameSlices(step.base, base) && sameSlices(step.view, view));
    if (twin) return twin;
    const isSeen = (slice: string): boolean =>
      Object.hasOwn(base, slice) || Object.hasOwn(view, slice);
    const notes = hasNewNotes ? this.notesFor(isSeen) : undefined;
    const { state, payload } = this.encoder.patch(base, view);
    const encoded = { state, payload: payload ?? (notes || isLedgerDue ? NO_CHANGE : undefined) };
    const step = { base, view, encoded, notes, feeds: [] };
    steps.push(step);
    return step;
  }
}

function explain(cause: unknown): SyncError {
  return toSyncError(cause, 'not-serializable', 'The host cannot encode its state');
}
