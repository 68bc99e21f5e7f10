import { MAX_PENDING_ACTIONS, MAX_UNSEEN_MIRRORED } from '../limits';
import { batches } from '../protocol/batches';
import type { BodyOf, WireAction, WireResult } from '../protocol/messages';
import { payloadsOfResult } from '../protocol/payloads';
import type { Peer } from '../protocol/transport';
import type { Address } from '../protocol/wire';
import { SilenceCounter } from '../silence';
import { sizeOf } from '../values/payload';
import type { Feed } from './feed';

/** This is twice a child's own limit, as the child may have given up on actions that are still running. */
const MAX_OPEN_ACTIONS = 2 * MAX_PENDING_ACTIONS;

/** Keeps the number of a result that is not to be sent. A child passes over an `id` that it never used. */
const WITHDRAWN: WireResult = { id: Number.MAX_SAFE_INTEGER, status: 'cancelled' };

/**
 * What the host remembers of one child, so that each action runs once and each result arrives.
 *
 * Actions and results are both numbered from 0. For example, a child sends actions 0 to 2, the results
 * are lost, and the child sends 0 to 3. The session has `received` 3, so only action 3 runs. It still
 * has the first three results, since the child has `seen` none, and sends those again.
 */
export class Session {
  readonly silence = new SilenceCounter();
  lastSnapshotAt = -Infinity;
  /** Whether the child's last snapshot allowed it to write. */
  mayWrite?: boolean;
  /** The child's rights have changed. It cannot tell if the snapshot that says so is lost. */
  hasNewRights = false;

  /** The number of the next action to run. */
  private received = 0;
  private running = 0;
  /** Results that the child has not confirmed. The first of them is number `seen`. */
  private readonly unseen: WireResult[] = [];
  /** Who may hear each mirrored action among them. */
  private readonly audiences = new WeakMap<WireResult, (peer: Peer) => boolean>();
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
      const id = this.received;
      this.received++;
      this.running++;
      yield [id, actions[id - first]];
    }
  }

  /** @param hears is given with a mirrored action */
  finish(result: WireResult, hears?: (peer: Peer) => boolean): void {
    if ('id' in result) this.running--;
    if (hears) this.audiences.set(result, hears);
    this.unseen.push(result);
  }

  /** The child has new claims, by which it may not hear all the mirrored actions that wait for it. */
  withdrawMirrored(): void {
    this.unseen.forEach((result, at) => {
      if (this.audiences.get(result)?.(this.peer) === false) this.unseen[at] = WITHDRAWN;
    });
  }

  /**
   * Takes in a pong. A result that was sent before the previous pong has had time to arrive. If the
   * child has not seen it, that result and all later ones count as not sent.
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
    const { sent } = this;
    const fresh = this.unseen.slice(sent - this.seen);
    this.sent += fresh.length;
    return Array.from(batches(fresh, sizeOfResult), ([offset, results]) => ({
      type: 'results',
      session: this.id,
      first: sent + offset,
      results,
      received: this.received,
      seq: this.feed.seq,
    }));
  }

  private confirm(seen: number): void {
    const confirmed = this.unseen.splice(0, seen - this.seen);
    this.seen += confirmed.length;
    this.sent = Math.max(this.sent, this.seen);
  }
}

function sizeOfResult(result: WireResult): number {
  return payloadsOfResult(result).reduce((sum, payload) => sum + sizeOf(payload), 0);
}
