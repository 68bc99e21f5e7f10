import { firstTime } from '../first-time';
import { droppedFrom } from '../protocol/dropped-slices';
import { generationsField } from '../protocol/generations';
import type { BodyOf } from '../protocol/messages';
import { isAhead, type Position } from '../protocol/position';
import type { Address, Wire } from '../protocol/wire';
import { toSyncError } from '../sync-error';
import { encode } from '../values/encode';
import { prune } from '../values/prune';
import type { Mirror } from './mirror';

/** The part of a child that was not elected in a takeover. election/takeover.ts has the steps. */
export function answerRecalls(
  wire: Wire,
  mirror: Mirror,
  shutOutHost: () => void,
): (recall: Position, winner: Address) => void {
  const isNewWinner = firstTime();
  return (recall, winner) => {
    // Elections are among tabs on a shared channel. Over a link, only the host has a say.
    if (winner.link) return;
    if (isNewWinner(winner.id)) shutOutHost();
    const { position } = mirror;
    try {
      const latest = isAhead(position, recall) && stateFieldsOf(mirror, wire);
      wire.send({ type: 'handover', ...position, ...latest }, winner);
    } catch (cause) {
      wire.report(toSyncError(cause, 'limit', 'The next host cannot be given the state'));
    }
  };
}

/** The fields of a `handover` that has a state. Throws if that state is too large. */
export function stateFieldsOf({ state, history }: Mirror, wire: Wire): Partial<BodyOf<'handover'>> {
  return {
    state: encode(prune(state, wire), wire.clones, wire.types),
    progress: [...history.progress],
    dropped: droppedFrom(state, history.slices),
    ...generationsField(history.generations),
    storage: history.storage,
  };
}
