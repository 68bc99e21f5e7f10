import { MAX_UNSEEN_MIRRORED } from '../limits';
import { decodeAction, encodeAction } from '../protocol/action-codec';
import type { Outcome, PlainAction } from '../protocol/endpoint';
import type { Ending, WireAction, WireResult } from '../protocol/messages';
import { encodeEnding } from '../protocol/result-codec';
import type { Peer } from '../protocol/transport';
import type { Wire } from '../protocol/wire';
import { SyncError, toSyncError } from '../sync-error';
import type { Roster } from './roster';
import type { Session } from './session';

/** How a forwarded action ended, or why it was not started. */
export type Verdict = Outcome | { status: 'refused'; error: SyncError };

export interface ActionStore {
  /** Calls `settle` once. A peer's actions start in the order of these calls. */
  run(action: PlainAction, peer: Peer, settle: (verdict: Verdict) => void): void;
  /** Takes the error of an action whose child is gone, as nobody else will see it. */
  orphaned(error: unknown): void;
}

export interface RunnerOptions {
  readonly store: ActionStore;
  readonly wire: Wire;
  readonly roster: Roster;
  readonly clones: boolean;
  /** The host's own origin. Peers of any other get no stack traces. */
  readonly origin?: string;
  /** Asks for a patch, and for `sendWaiting` after it. */
  readonly flush: () => void;
}

/** Runs the children's actions, and tells the children how actions ended. */
export class Runner {
  private readonly waiting = new Set<Session>();

  constructor(private readonly options: RunnerOptions) {}

  run(session: Session, id: number, action: WireAction): void {
    const { store, roster, wire } = this.options;
    const settle = (verdict: Verdict): void => {
      if (verdict.status === 'refused') wire.report(verdict.error);
      if (roster.has(session)) {
        this.add(session, Object.assign({ id }, this.endingFor(session, verdict)));
      } else if (verdict.status === 'failed') store.orphaned(verdict.error);
    };
    try {
      store.run(decodeAction(action), session.peer, settle);
    } catch (cause) {
      const error = toSyncError(cause, 'malformed', 'The host cannot read an action');
      settle({ status: 'refused', error });
    }
  }

  mirror(plain: PlainAction, outcome: Outcome, hears: (peer: Peer) => boolean): void {
    const { roster, wire, clones } = this.options;
    const listeners = roster.all.filter((session) => hears(session.peer));
    const audience = listeners.filter((session) => session.hasRoom);
    if (audience.length < listeners.length) {
      const message = `A child misses mirrored actions: it has not confirmed the last ${MAX_UNSEEN_MIRRORED}.`;
      wire.report(new SyncError('limit', message));
    }
    if (audience.length === 0) return;
    try {
      const action = encodeAction(plain, clones, 'was not mirrored');
      for (const session of audience) {
        this.add(session, { action, ...this.endingFor(session, outcome) });
      }
    } catch (error) {
      wire.report(error as SyncError);
    }
  }

  /** A result waits for the patch with its effects. A bare acknowledgement forces no patch. */
  acknowledge(session: Session): void {
    if (this.waiting.has(session)) return;
    for (const reply of session.takeReplies()) this.options.wire.send(reply, session.address);
  }

  sendWaiting(): void {
    for (const session of this.waiting) {
      this.waiting.delete(session);
      this.acknowledge(session);
    }
  }

  private endingFor({ peer }: Session, verdict: Verdict): Ending {
    if (verdict.status === 'refused') {
      return { status: 'refused', code: verdict.error.code, reason: verdict.error.message };
    }
    const { clones, origin } = this.options;
    return encodeEnding(verdict, {
      clones,
      sameOrigin: origin !== undefined && peer.origin === origin,
    });
  }

  private add(session: Session, result: WireResult): void {
    session.finish(result);
    this.waiting.add(session);
    this.options.flush();
  }
}
