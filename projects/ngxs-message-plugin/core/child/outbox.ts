/*
 * Takes each request of a child, whether an action, a write or a flush, from queued through sent to settled.
 *
 * 1. The app dispatches A and B in one task. Both are queued, and leave together at the end of the task.
 * 2. `SentRequests` numbers them 0 and 1. Until the host says that they have arrived, each poll sends
 *    them again, and the host skips a number that it has had.
 * 3. The host answers that 0 has ended, with its effects in the state numbered 7. Once the child holds
 *    that state, A settles.
 * 4. The host goes away. B was sent and may have run, so it fails with `host-lost`. A write would only be
 *    dropped here, as the `Log` has it and queues it again for the next host.
 */

import { backoff } from '../backoff';
import type { Clock } from '../clock';
import type { KnownGenerations } from '../generations/known-generations';
import { Job } from '../job';
import { MAX_PENDING_ACTIONS } from '../limits';
import type { Stamp } from '../protocol/generations';
import type { BodyOf } from '../protocol/messages';
import { withStamp } from '../protocol/requests';
import { SyncError, type SyncErrorCode } from '../sync-error';
import { exceeds } from '../values/payload';
import {
  type Moment,
  type PendingRequest,
  SentRequests,
  type SessionConnection,
} from './sent-requests';

export interface OutboxConnection extends SessionConnection {
  readonly generations: KnownGenerations;
  send(message: BodyOf<'actions'>): void;
  /** While false, new actions stay queued, so that they can still go to another host. */
  isUp(): boolean;
  /** Why there is no host, when that is known. */
  obstacle(): SyncError | undefined;
}

export type NewRequest = Omit<PendingRequest, 'since'>;

const isWrite = ({ kind }: PendingRequest): boolean => kind === 'write';

/** Time alone proves no silence: this tab may have slept through the answers. */
const POLLS_UNTIL_TIMEOUT = 4;
/** Bytes of a message besides its one action. */
const ENVELOPE = 500;
const EXPIRY_RESOLUTION_MS = 20;

export class Outbox {
  private queued: PendingRequest[] = [];
  private sent?: SentRequests;
  private polls = 0;
  private pollsSinceSend = 0;
  private prolongedAt = -Infinity;
  private readonly sending: Job;
  private readonly polling: Job;
  private readonly expiry: Job;

  constructor(
    private readonly clock: Clock,
    private readonly timeout: number,
    private readonly connection: OutboxConnection,
  ) {
    this.sending = new Job(clock, () => this.sendQueued());
    this.polling = new Job(clock, () => this.poll());
    this.expiry = new Job(clock, () => this.expire());
  }

  get seen(): number {
    return this.sent?.seen ?? 0;
  }

  /** The host has started each dispatch so far. */
  get allArrived(): boolean {
    return this.queued.length === 0 && this.sent?.allArrived !== false;
  }

  private get size(): number {
    return this.queued.length + (this.sent?.size ?? 0);
  }

  /** Dispatches made in one task leave together, at its end. */
  add(request: NewRequest): void {
    // Reading the clock costs more than the rest, and one task is one moment.
    const since = this.sending.scheduled ? this.queued.at(-1)?.since : undefined;
    const dispatch = Object.assign({ since: since ?? this.now() }, request);
    if (this.size >= MAX_PENDING_ACTIONS && !isWrite(dispatch)) {
      return this.fail(
        [dispatch],
        'limit',
        `${MAX_PENDING_ACTIONS} others are still pending`,
        false,
      );
    }
    this.queued.push(dispatch);
    this.sending.soon();
  }

  /** Queues requests that were made before all that is queued. */
  addFirst(requests: readonly NewRequest[]): void {
    if (requests.length === 0) return;
    const since = this.now();
    this.queued = [...requests.map((request) => ({ ...request, since })), ...this.queued];
    this.sending.soon();
  }

  /** Sends what is queued, if the connection is up. */
  flush(): void {
    if (this.queued.length > 0) this.sending.now();
  }

  /** The connection is up again: repeats what it may have lost, and sends what is queued. */
  resume(): void {
    this.resend();
    this.flush();
  }

  /** A connection that is busy is not silent: each dispatch gets its whole time again. */
  prolong(): void {
    this.prolongedAt = this.clock.now();
    if (this.sent) this.flush();
  }

  /** Hands over the dispatches that no host has heard of. */
  takeQueued(): PendingRequest[] {
    this.pause();
    return this.queued.splice(0).filter((request) => !isWrite(request));
  }

  /** The user has changed. A flush is for any user, and a write's own writer gives it up. */
  failQueuedActions(picks: (stamp?: Stamp) => boolean = () => true): void {
    const fails = ({ kind, action }: PendingRequest): boolean =>
      kind === 'action' && picks(action.stamp);
    const failed = this.queued.filter(fails);
    this.queued = this.queued.filter((request) => !fails(request));
    this.fail(failed, 'conflict', 'the user has changed since it was dispatched', false);
  }

  openSession(session: number): void {
    this.closeSession();
    this.sent = new SentRequests(session, this.connection);
  }

  /** An action that was sent cannot go to another host, as it might run twice. */
  closeSession(code: SyncErrorCode = 'host-lost', why = 'the host went away'): void {
    const sent = this.sent?.pending ?? [];
    this.sent = undefined;
    const others = sent.filter((request) => !isWrite(request));
    this.fail(others, code, why, true);
  }

  /** Gives up every request. Writes go in silence, as the log has them. */
  abandon(why = 'the client was closed'): void {
    this.closeSession('closed', why);
    this.fail(this.takeQueued(), 'closed', why, false);
  }

  record(results: BodyOf<'results'>): void {
    this.sent?.record(results, this.now());
  }

  settleUpTo(seq: number): void {
    this.sent?.settleUpTo(seq);
  }

  /** Stops every timer, until the next `add` or `flush`. */
  pause(): void {
    for (const job of [this.sending, this.polling, this.expiry]) job.cancel();
  }

  private sendQueued(): void {
    if (this.sent && this.connection.isUp()) {
      // Once numbered, an action that the transport refuses would hold up all that follow.
      const maxSize = this.connection.maxSize();
      const [fitting, tooLarge]: PendingRequest[][] = [[], []];
      for (const dispatch of this.queued.splice(0)) {
        if (dispatch.willSend?.() === false) continue;
        const { type, fields } = dispatch.action;
        if (exceeds(fields.json, maxSize - ENVELOPE - 3 * type.length)) tooLarge.push(dispatch);
        else fitting.push(this.stamped(dispatch));
      }
      for (const message of this.sent.enter(fitting)) this.connection.send(message);
      this.fail(tooLarge, 'limit', `it is over the transport's limit of ${maxSize} bytes`, false);
    }
    this.pollsSinceSend = 0;
    this.pollLater();
  }

  private stamped(request: PendingRequest): PendingRequest {
    const { action } = request;
    const stamp = this.connection.generations.completed(action.stamp);
    return stamp === action.stamp ? request : { ...request, action: withStamp(action, stamp) };
  }

  private poll(): void {
    if (this.size === 0) return;
    this.polls++;
    this.pollsSinceSend++;
    this.pollLater();
    this.expire();
    // Copies would pile up for a host that is blocked, and `resume` repeats all when it is heard from.
    if (this.connection.isUp()) this.resend();
  }

  private resend(): void {
    if (this.sent?.size) for (const message of this.sent.retry()) this.connection.send(message);
  }

  private pollLater(): void {
    const often = this.timeout / (POLLS_UNTIL_TIMEOUT + 1);
    this.polling.within(Math.min(backoff(this.pollsSinceSend), often));
  }

  private expire(): void {
    const now = this.now();
    let soonest = Infinity;
    const isOverdue = (lastNews: Moment): boolean => {
      const remaining = Math.max(lastNews.time, this.prolongedAt) + this.timeout - now.time;
      if (remaining > 0) soonest = Math.min(soonest, remaining);
      return remaining <= 0 && now.polls - lastNews.polls >= POLLS_UNTIL_TIMEOUT;
    };

    const sent = this.sent?.takeOverdue(isOverdue) ?? [];
    const unsent = new Set(this.queued.filter((one) => !isWrite(one) && isOverdue(one.since)));
    this.queued = this.queued.filter((one) => !unsent.has(one));
    if (soonest <= backoff(Infinity)) this.expiry.within(Math.max(soonest, EXPIRY_RESOLUTION_MS));

    const advice = `for ${this.timeout} ms ("dispatchTimeout")`;
    this.fail(sent, 'timeout', `the host was silent ${advice}`, true);
    this.fail([...unsent], 'timeout', `there was no host ${advice}`, false);
  }

  private fail(
    dispatches: PendingRequest[],
    code: SyncErrorCode,
    why: string,
    mayHaveRun: boolean,
  ): void {
    const cause = this.connection.obstacle();
    for (const { action, settle } of dispatches) {
      const fate = mayHaveRun ? 'may or may not have run' : 'did not run';
      const message = `Action "${action.type}" ${fate}: ${why}.`;
      settle({ status: 'failed', error: new SyncError(code, message, { mayHaveRun, cause }) });
    }
  }

  private now(): Moment {
    return { time: this.clock.now(), polls: this.polls };
  }
}
