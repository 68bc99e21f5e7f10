import { inject } from '@angular/core';
import { Actions } from '@ngxs/store';
import { encodeAction, fieldsOf, type Outcome, prune, type SyncError } from '../../../core';
import { CHILD_SIDE } from '../../child';
import { ConnectionState, injectLazily, Locality, SETTINGS } from '../../context';
import { matcherOf, Ngxs, outcomeOf, typeOf } from '../../ngxs';
import type { MirroredEvent } from './options';

interface EventSender {
  runs(type: string): boolean;
  send(event: MirroredEvent): SyncError | undefined;
}

/** Sends each of the `mirrorActions` that has run in this child to the host, along with its effects. */
export function mirrorOwnActions(writer: EventSender): void {
  const { mirrorActions } = inject(SETTINGS);
  if (!mirrorActions) return;
  const isMirrored = matcherOf(mirrorActions);
  const child = injectLazily(CHILD_SIDE);
  const connection = inject(ConnectionState);
  const locality = inject(Locality);
  const { running } = inject(Ngxs);

  function send(action: object, outcome: Outcome): void {
    const { codec } = child().channel;
    const plain = { type: typeOf(action), fields: fieldsOf(action) };
    // A write leaves out what cannot be sent, but an action must go whole or not at all.
    encodeAction(plain, codec, 'was not mirrored');
    const error = outcome.status === 'failed' ? prune(outcome.error, codec) : undefined;
    const refusal = writer.send({ ...plain, status: outcome.status, error });
    if (refusal) throw refusal;
  }

  new Actions().subscribe((context) => {
    const action = context.action as object;
    const type = typeOf(action);
    const outcome = outcomeOf(context);
    if (!outcome || !isMirrored(type) || connection.isHost) return;
    const isCutShort = running.isEnding && outcome.status !== 'done';
    if (isCutShort || !writer.runs(type) || locality.isLocalAction(type)) return;
    try {
      send(action, outcome);
    } catch (error) {
      connection.reportOnce(error as SyncError);
    }
  });
}
