import { inject } from '@angular/core';
import { ownOrigin } from '../../browser';
import { type Peer, type PlainAction, SyncError } from '../../core';
import {
  advice,
  ConnectionState,
  KnownActions,
  Locality,
  SETTINGS,
  whyUnforwardable,
} from '../context';

/** Stands for the child that this tab was, before it took over. */
export const SELF: Peer = { id: 'self' };

/** Decides which actions a peer may have run, or hear of. */
export class Admission {
  private readonly settings = inject(SETTINGS);
  private readonly connection = inject(ConnectionState);
  private readonly knownActions = inject(KnownActions);
  private readonly locality = inject(Locality);

  /** Restores the action, or throws a `SyncError` that says why it may not run. */
  admit(plain: PlainAction, peer: Peer): object {
    const { type } = plain;
    const refusal = whyUnforwardable(type);
    if (refusal) throw refusal;
    const action = this.knownActions.restore(plain);
    if (this.locality.isLocalAction(type)) {
      const message = `On the host, "${type}" is a local action.${advice('local-action')}`;
      throw new SyncError('forbidden', message);
    }
    if (peer !== SELF && !this.allows(action, peer)) {
      throw new SyncError('forbidden', `The host's "allowAction" denies "${type}" to this child.`);
    }
    return action;
  }

  /** Nothing sets this peer apart from the host's own window. */
  isTrusted({ origin = ownOrigin(), claims }: Peer): boolean {
    return !this.settings.allowAction && !claims && origin === ownOrigin();
  }

  allows(action: object, peer: Peer): boolean {
    const { allowAction } = this.settings;
    return !allowAction || this.passes('allowAction', 'action', () => allowAction(action, peer));
  }

  /** Asks one of the app's own rules. Anything but `true` denies, as does a throw. */
  passes(option: string, subject: string, rule: () => unknown): boolean {
    try {
      return rule() === true;
    } catch (cause) {
      const message = `The host's "${option}" threw, which denies the ${subject}.`;
      this.connection.reportOnce(new SyncError('forbidden', message, { cause }));
      return false;
    }
  }
}
