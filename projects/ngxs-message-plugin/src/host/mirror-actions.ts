import { inject } from '@angular/core';
import { Actions } from '@ngxs/store';
import { fieldsOf, type Host, type Peer } from '../../core';
import { ConnectionState, injectInstanceCheck, SETTINGS } from '../context';
import { matcherOf, Ngxs, outcomeOf, typeOf } from '../ngxs';
import { Admission } from './admission';
import { HostRules } from './host-rules';

/** Shows children the actions of the `mirrorActions` option, when they have run here. */
export function mirrorActions(host: Host): void {
  const listed = inject(SETTINGS).mirrorActions;
  if (!listed) return;
  const isMirrored = matcherOf(listed);
  const { running, dispatches } = inject(Ngxs);
  const { forwarded } = inject(HostRules);
  const connection = inject(ConnectionState);
  const admission = inject(Admission);
  const instanceCheck = injectInstanceCheck();
  /** The mirrored actions that began while this tab was the host, with the child that sent each. */
  const senders = new WeakMap<object, Peer | undefined>();

  new Actions().subscribe((context) => {
    const action = context.action as object;
    const outcome = outcomeOf(context);
    if (!outcome && connection.isHost && isMirrored(typeOf(action))) {
      senders.set(action, forwarded.get(dispatches.of(action).action)?.peer);
    }
    if (!outcome || !senders.has(action)) return;
    if (running.isEnding && outcome.status !== 'done') return;
    const plain = { type: typeOf(action), fields: fieldsOf(action) };
    instanceCheck?.action(plain);
    // An action's fields can be as private as state, so a peer hears only those that it may send.
    host.mirror(
      plain,
      outcome,
      (peer) => peer !== senders.get(action) && admission.allows(action, peer),
    );
  });
}
