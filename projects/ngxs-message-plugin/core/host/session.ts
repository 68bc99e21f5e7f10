import { MAX_PENDING_ACTIONS, MAX_UNSEEN_MIRRORED } from '../limits';
import { batches } from '../protocol/batches';
import type { BodyOf, WireAction, WireResult } from '../protocol/messages';
import { payloadsOfResult } from '../protocol/payloads';
import type { Peer } from '../protocol/transport';
import type { Address } from '../protocol/wire';
import { SilenceCounter } from '../silence';
import { sizeOf } from '../values/payload';
import type { Feed } from './feed';

/** Twice a child's own limit, as it may have given up on actions that are still running. */
const MAX_OPEN_ACTIONS = 2 * MAX_PENDING_ACTIONS;

/** What the host remembers of one child, so that each action runs once and each result arrives. */
export class Session {
  readonly silence = new SilenceCounter();
  lastSnapshotAt = -Infinity;
  /** What its last snapshot said. */
  mayWrite?: boolean;
  /** A snapshot that tells only of those leaves no gap if it is lost. */
  hasNewRights = false;

  private received = 0;
  private running = 0;
  /** Results that the child has not confirmed. The first of them is number `seen`. */
  private readonly unseen: WireResult[] = [];
  private seen = 0;
  private sent = 0;
  private sentAtLastPong = 0;

  constructor(
    readonly id: number,
    readonly attempt: number,
    readonly address: Address,
    readonly peer: Peer,
    readonly feed: Feed,
  ) {}

  get hasRoom(): boolean {
    return this.unseen.length < MAX_UNSEEN_MIRRORED;
  }

  /** Yields the actions that are next in line. Repeats are skipped; early ones will be resent. */
  *accept(message: BodyOf<'actions'>): Generator<[id: number, action: WireAction]> {
    const { first, actions } = message;
    this.confirm(message.seen);
    if (message.retry) this.sent = this.seen;
    this.received = Math.max(this.received, message.floor);

    while (this.received >= first && this.received < first + actions.length) {
      if (this.running + this.unseen.length >= MAX_OPEN_ACTIONS) return;
      const id = this.received++;
      this.running++;
      yield [id, actions[id - first]];
    }
  }

  finish(result: WireResult): void {
    if ('id' in result) this.running--;
    this.unseen.push(result);
  }

  /**
   * Takes in a pong. A result that was sent before the pong before it is no longer merely on its
   * way, so it counts as not sent, with all that followed.
   */
  isMissingResults(seen: number): boolean {
    this.confirm(seen);
    const isMissing = this.seen < this.sentAtLastPong;
    this.sentAtLastPong = this.sent;
    if (isMissing) this.sent = this.seen;
    return isMissing;
  }

  /** The results not sent yet. With none, the one message still acknowledges what arrived. */
  takeReplies(): BodyOf<'results'>[] {
    const { id: session, received, sent, feed } = this;
    const fresh = this.unseen.slice(sent - this.seen);
    this.sent += fresh.length;
    return Array.from(batches(fresh, sizeOfResult), ([offset, results]) => ({
      type: 'results',
      session,
      first: sent + offset,
      results,
      received,
      seq: feed.seq,
    }));
  }

  private confirm(seen: number): void {
    this.seen += this.unseen.splice(0, seen - this.seen).length;
    this.sent = Math.max(this.sent, this.seen);
  }
}

function sizeOfResult(result: WireResult): number {
  return payloadsOfResult(result).reduce((sum, payload) => sum + sizeOf(payload), 0);
}
