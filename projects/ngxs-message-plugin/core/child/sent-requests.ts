import { batches } from '../protocol/batches';
import type { Outcome } from '../protocol/endpoint';
import type { BodyOf, WireAction } from '../protocol/messages';
import type { ProgressRow } from '../protocol/progress';
import { type ChildRequest, FLUSH } from '../protocol/requests';
import { decodeEnding } from '../protocol/result-codec';
import { SyncError } from '../sync-error';
import type { Codec } from '../values/codec';
import { sizeOf } from '../values/payload';

/** A point in time, and how many times the host had been asked for news by then. */
export interface Moment {
  readonly time: number;
  readonly polls: number;
}

/** @param receipt is given if the host is going to save the request's effects */
export type Settle = (outcome: Outcome, receipt?: ProgressRow) => void;

export interface PendingRequest {
  readonly kind: ChildRequest['kind'];
  readonly action: WireAction;
  readonly settle: Settle;
  readonly since: Moment;
  /** Is called just before the request leaves. If this gives `false`, the request is not sent. */
  readonly willSend?: () => boolean;
}

/** A result whose effects are in the state numbered `seq`. */
interface Answered extends PendingRequest {
  readonly outcome: Outcome;
  readonly receipt?: ProgressRow;
  readonly seq: number;
}

export interface SessionConnection {
  readonly codec: Codec;
  maxSize(): number;
  mirrored(action: WireAction, outcome: Outcome): void;
}

/** The requests that a child has sent in one session, until each has settled. */
export class SentRequests {
  private readonly unanswered = new Map<number, PendingRequest>();
  private answered: Answered[] = [];
  private nextId = 0;
  /** Each action below this is known to have arrived, or has been given up. */
  private floor = 0;
  private results = 0;
  private lastReply?: Moment;
  private lastArrival?: Moment;

  constructor(
    private readonly session: number,
    private readonly connection: SessionConnection,
  ) {}

  get size(): number {
    return this.unanswered.size + this.answered.length;
  }

  /** The host has started each one. */
  get allArrived(): boolean {
    return this.floor === this.nextId;
  }

  /** How many results have been taken in. */
  get seen(): number {
    return this.results;
  }

  /** Numbers the dispatches, and returns the messages that carry them. */
  enter(dispatches: readonly PendingRequest[]): BodyOf<'actions'>[] {
    const first = this.nextId;
    dispatches.forEach((dispatch, offset) => this.unanswered.set(first + offset, dispatch));
    this.nextId += dispatches.length;
    return this.messagesFrom(first, false);
  }

  /** Messages that repeat what may not have arrived, and ask for the results that have not. */
  retry(): BodyOf<'actions'>[] {
    return this.messagesFrom(this.floor, true);
  }

  record({ first, results, received, seq }: BodyOf<'results'>, now: Moment): void {
    if (received > this.nextId) return;
    // A reply that skips results is no news of the missing ones.
    if (first <= this.results) this.lastReply = now;
    if (received > this.floor) {
      this.floor = received;
      this.lastArrival = now;
    }
    while (this.results >= first && this.results < first + results.length) {
      const result = results[this.results - first];
      this.results++;
      const dispatch =
        'id' in result ? this.takeOwn(result.id) : this.mirroredAsRequest(result.action, now);
      if (!dispatch) continue;
      const { kind, action, settle } = dispatch;
      this.answered.push({
        kind,
        action,
        settle,
        receipt: 'id' in result ? result.receipt : undefined,
        since: now,
        seq,
        outcome: decodeEnding(result, action.type, this.connection.codec),
      });
    }
  }

  /** Settles, in the host's order, the dispatches whose effects the state now holds. */
  settleUpTo(seq: number): void {
    const waiting = this.answered.findIndex((answered) => answered.seq > seq);
    const ready = this.answered.splice(0, waiting < 0 ? Infinity : waiting);
    for (const { settle, outcome, receipt } of ready) settle(outcome, receipt);
  }

  /** All that has not settled. */
  get pending(): PendingRequest[] {
    return [...this.answered, ...this.unanswered.values()];
  }

  /**
   * Removes and returns the requests that `isOverdue`, given when each was last heard of. A write is never
   * given up, since only its number in this session is sure to tell the host whether it is a repeat.
   */
  takeOverdue(isOverdue: (lastNews: Moment) => boolean): PendingRequest[] {
    const overdue: PendingRequest[] = [];
    this.answered = this.answered.filter((answered) => {
      if (answered.kind === 'write' || !isOverdue(answered.since)) return true;
      overdue.push(answered);
      return false;
    });
    let isBehindWrite = false;
    for (const [id, request] of this.unanswered) {
      if (request.kind === 'write') {
        isBehindWrite ||= id >= this.floor;
        continue;
      }
      // A reply vouches for actions that arrived. For the others only progress does.
      const news = id < this.floor ? this.lastReply : this.lastArrival;
      if (!isOverdue(news && news.time > request.since.time ? news : request.since)) continue;
      overdue.push(request);
      this.giveUp(id, request, isBehindWrite);
    }
    return overdue;
  }

  /** A higher floor lets the host skip all below it. Behind a write, a harmless request keeps the place. */
  private giveUp(id: number, { since }: PendingRequest, isBehindWrite: boolean): void {
    if (isBehindWrite) {
      this.unanswered.set(id, { kind: 'write', action: FLUSH, settle: () => undefined, since });
    } else {
      this.unanswered.delete(id);
      this.floor = Math.max(this.floor, id + 1);
    }
  }

  private takeOwn(id: number): PendingRequest | undefined {
    const dispatch = this.unanswered.get(id);
    return id < this.floor && this.unanswered.delete(id) ? dispatch : undefined;
  }

  /** A mirrored action waits for its effects like any other. If they never come, it is not shown. */
  private mirroredAsRequest(action: WireAction, since: Moment): PendingRequest {
    const settle = (outcome: Outcome): void => {
      const error = outcome.status === 'failed' && outcome.error;
      if (!(error instanceof SyncError)) this.connection.mirrored(action, outcome);
    };
    return { kind: 'action', action, settle, since };
  }

  private messagesFrom(first: number, retry: boolean): BodyOf<'actions'>[] {
    const all: WireAction[] = [];
    for (let id = first; id < this.nextId; id++) {
      all.push((this.unanswered.get(id) as PendingRequest).action);
    }
    const { session, floor, seen } = this;
    return Array.from(
      batches(all, (action) => sizeOf(action.fields), this.connection.maxSize()),
      ([offset, actions]) => ({
        type: 'actions',
        session,
        first: first + offset,
        actions,
        floor,
        seen,
        retry: retry && offset === 0,
      }),
    );
  }
}
