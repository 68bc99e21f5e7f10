import type { State } from '../protocol/endpoint';
import type { Peer, Transport } from '../protocol/transport';
import type { Address, Wire } from '../protocol/wire';
import { type SyncError, toSyncError } from '../sync-error';
import type { Payload } from '../values/payload';
import { Feed } from './feed';
import { type Encoded, StateEncoder } from './state-encoder';
import { viewOf, type ViewRules } from './view';

/** A patch made in this round, which feeds with the same base and view can share. */
interface Step {
  readonly base: State;
  readonly view: State;
  readonly encoded: Encoded<Payload | undefined>;
}

/** Turns the host's state into snapshots and patches, for each view that has a reader. */
export class Publisher {
  private readonly encoder: StateEncoder;
  private readonly followed = new Set<Feed>();
  /** Everyone's feed, unless each link may have a view of its own. */
  private readonly common?: Feed;

  constructor(
    private readonly wire: Wire,
    transport: Transport,
    private readonly getState: () => State,
    private readonly rules: ViewRules,
  ) {
    this.encoder = new StateEncoder(!!transport.clones, (error) => wire.report(error));
    if (!transport.linked || typeof rules.filter !== 'function') {
      this.common = new Feed(wire.peerAt({ id: '*' }));
    }
  }

  get hasReaders(): boolean {
    return this.followed.size > 0;
  }

  feedFor(peer: Peer): Feed {
    return this.common ?? new Feed(peer);
  }

  follow(feed: Feed, reader: Address): void {
    feed.readers.add(reader);
    this.followed.add(feed);
  }

  unfollow(feed: Feed, reader: Address): void {
    feed.readers.delete(reader);
    if (feed.readers.size === 0 && this.followed.delete(feed)) feed.interrupt();
  }

  /** Sends what changed since the last call, and returns whether anything had. */
  publish(): boolean {
    const state = this.getState();
    const steps: Step[] = [];
    let sent = false;
    for (const feed of this.followed) {
      const { base } = feed;
      if (!base) continue;
      try {
        const encoded = this.step(steps, base, viewOf(state, feed.viewer, this.rules));
        feed.advance(encoded);
        if (!encoded.payload) continue;
        this.wire.broadcast({ type: 'patch', seq: feed.seq, delta: encoded.payload }, feed.links);
      } catch (cause) {
        this.wire.report(explain(cause));
        feed.interrupt();
        this.wire.broadcast({ type: 'heartbeat', seq: feed.seq }, feed.links);
      }
      sent = true;
    }
    return sent;
  }

  /** Throws a `SyncError` when the state cannot be sent at all. */
  snapshot(feed: Feed): Payload {
    try {
      return feed.snapshot((base) =>
        this.encoder.snapshot(base ?? viewOf(this.getState(), feed.viewer, this.rules)),
      );
    } catch (cause) {
      throw explain(cause);
    }
  }

  announce(): void {
    if (this.common) this.wire.broadcast({ type: 'heartbeat', seq: this.common.seq });
    else
      for (const { seq, links } of this.followed)
        this.wire.broadcast({ type: 'heartbeat', seq }, links);
  }

  interrupt(): void {
    for (const feed of this.followed) feed.interrupt();
    this.announce();
  }

  private step(steps: Step[], base: State, view: State): Encoded<Payload | undefined> {
    const twin = steps.find((step) => sameSlices(step.base, base) && sameSlices(step.view, view));
    if (twin) return twin.encoded;
    const encoded = this.encoder.patch(base, view);
    steps.push({ base, view, encoded });
    return encoded;
  }
}

function explain(cause: unknown): SyncError {
  return toSyncError(cause, 'not-serializable', 'The host cannot encode its state');
}

function sameSlices(a: State, b: State): boolean {
  const keys = Object.keys(a);
  const others = Object.keys(b);
  return (
    keys.length === others.length &&
    keys.every((key, index) => key === others[index] && Object.is(a[key], b[key]))
  );
}
