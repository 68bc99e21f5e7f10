import { MAX_UNSEEN_MIRRORED } from '../limits';
import { encodeAction } from '../protocol/action-codec';
import type { Outcome, PlainAction, State } from '../protocol/endpoint';
import type { Ending, WireAction, WireResult } from '../protocol/messages';
import type { ProgressRow } from '../protocol/progress';
import { type ChildRequest, decodeRequest } from '../protocol/requests';
import { encodeEnding } from '../protocol/result-codec';
import type { Peer } from '../protocol/transport';
import type { Wire } from '../protocol/wire';
import { SyncError, toSyncError } from '../sync-error';
import type { Ledger } from './ledger';
import type { PatchScheduler } from './patch-scheduler';
import type { Session } from './session';
import type { Sessions } from './sessions';

/** How a request ended, or why it was not started. */
export type Verdict = Outcome | { status: 'refused'; error: SyncError };

/** @param receipt the row of the ledger that has a write, if one does */
export type SettleRequest = (verdict: Verdict, receipt?: ProgressRow) => void;

export interface RequestStore {
  state(): State;
  /** Calls `settle` once. A peer's requests start in the order of these calls. */
  run(request: ChildRequest, peer: Peer, settle: SettleRequest): void;
  /** Takes the error of an action whose child is gone, as nobody else will see it. */
  orphaned(error: unknown): void;
}

export interface RequestRunnerOptions {
  readonly store: RequestStore;
  readonly ledger?: Ledger;
  readonly wire: Wire;
  readonly sessions: Sessions;
  readonly scheduler: PatchScheduler;
  /** The host's own origin. Peers of any other get no stack traces. */
  readonly origin?: string;
}

/** Runs the children's requests, and tells the children how each ended. */
export class RequestRunner {
  private readonly waiting = new Set<Session>();

  constructor(private readonly options: RequestRunnerOptions) {}

  run(session: Session, id: number, action: WireAction): void {
    const { store, sessions, wire, ledger } = this.options;
    const settle: SettleRequest = (verdict, receipt) => {
      this.reportRefusal(verdict);
      if (sessions.has(session)) {
        const ending = this.endingFor(session, verdict);
        this.add(session, Object.assign({ id }, ending, receipt && { receipt }));
      } else if (verdict.status === 'failed') store.orphaned(verdict.error);
    };
    try {
      const request = decodeRequest(action, wire);
      const endAction = request.kind === 'action' ? ledger?.beginAction(store) : undefined;
      store.run(request, session.peer, (verdict, writeReceipt) => {
        const actionReceipt = endAction?.();
        settle(verdict, writeReceipt ?? actionReceipt);
      });
    } catch (cause) {
      const error = toSyncError(cause, 'malformed', 'The host cannot read an action');
      settle({ status: 'refused', error });
    }
  }

  runUnanswered(encoded: WireAction, peer: Peer): void {
    const request = { kind: 'write', encoded, stamp: encoded.stamp } as const;
    this.options.store.run(request, peer, (verdict) => this.reportRefusal(verdict));
  }

  mirror(plain: PlainAction, outcome: Outcome, hears: (peer: Peer) => boolean): void {
    const { sessions, wire } = this.options;
    const listeners = sessions.all.filter((session) => hears(session.peer));
    const audience = listeners.filter((session) => session.hasRoom);
    if (audience.length < listeners.length) {
      const message = `A child misses mirrored actions: it has not confirmed the last ${MAX_UNSEEN_MIRRORED}.`;
      wire.report(new SyncError('limit', message));
    }
    if (audience.length === 0) return;
    try {
      const action = encodeAction(plain, wire, 'was not mirrored');
      for (const session of audience) {
        this.add(session, { action, ...this.endingFor(session, outcome) }, hears);
      }
    } catch (error) {
      wire.report(error as SyncError);
    }
  }

  /** Answers at once and forces no patch, unless an answer is waiting for one already. */
  acknowledge(session: Session): void {
    if (this.waiting.has(session)) return;
    for (const reply of session.takeReplies()) this.options.wire.send(reply, session.address);
  }

  /** State goes first, so that a child holds an action's effects when it learns the result. */
  answerAfterPatch(session: Session): void {
    this.waiting.add(session);
    this.options.scheduler.flush.soon();
  }

  sendWaiting(): void {
    for (const session of this.waiting) {
      this.waiting.delete(session);
      this.acknowledge(session);
    }
  }

  /** A conflict is no fault of the set-up, so only its own window hears of it. */
  private reportRefusal(verdict: Verdict): void {
    const isRefusal = verdict.status === 'refused' && verdict.error.code !== 'conflict';
    if (isRefusal) this.options.wire.report(verdict.error);
  }

  private endingFor({ peer }: Session, verdict: Verdict): Ending {
    if (verdict.status === 'refused') {
      const { code, message, path } = verdict.error;
      return { status: 'refused', code, reason: message, ...(path && { path }) };
    }
    const { wire, origin } = this.options;
    return encodeEnding(verdict, wire, origin !== undefined && peer.origin === origin);
  }

  private add(session: Session, result: WireResult, hears?: (peer: Peer) => boolean): void {
    session.finish(result, hears);
    this.answerAfterPatch(session);
  }
}
