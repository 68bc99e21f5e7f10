import { advice } from '../advice';
import { MAX_DEPTH } from '../limits';
import { SyncError, toSyncError } from '../sync-error';
import type { Codec } from '../values/codec';
import { decode } from '../values/decode';
import { encode } from '../values/encode';
import { type Dictionary, kindOf } from '../values/kind';
import type { Payload } from '../values/payload';
import { prune } from '../values/prune';
import type { PlainAction } from './endpoint';
import type { WireAction } from './messages';

/** An action's own fields, as they are now. One that throws is left for `encodeAction` to refuse. */
export function fieldsOf(action: object): Dictionary {
  try {
    return { ...action };
  } catch {
    return action as Dictionary;
  }
}

/** Throws a `SyncError` rather than send a part of the action. */
export function encodeAction(action: PlainAction, codec: Codec, fate = 'did not run'): WireAction {
  const { type, fields } = action;
  const { clones, types } = codec;
  let payload: Payload;
  try {
    payload = encode(fields, clones, types, MAX_DEPTH);
  } catch {
    const sendable = trim(fields, codec, `Action "${type}" ${fate}: the`);
    try {
      payload = encode(sendable, clones, types, MAX_DEPTH);
    } catch (cause) {
      const { code, message } = toSyncError(cause, 'not-serializable', 'It cannot be encoded');
      throw new SyncError(code, `Action "${type}" ${fate}. ${message}`, { mayHaveRun: false });
    }
  }
  return Object.assign({}, action, { fields: payload });
}

/** Throws when the action is malformed, or when a part of it cannot be read here. */
export function decodeAction(action: WireAction, codec: Codec): PlainAction {
  const { type, expectsHandler, states, changed } = action;
  const { fields, isWhole } = decodeFields(action, codec);
  return {
    type,
    fields: isWhole ? fields : trim(fields, codec, 'The'),
    expectsHandler,
    states,
    changed,
  };
}

/** Unless `isWhole`, the fields have a symbol in the place of each value that cannot be read here. */
export function decodeFields(
  action: WireAction,
  { types }: Pick<Codec, 'types'>,
): { fields: Dictionary; isWhole: boolean } {
  let isWhole = true;
  const onUnreadable = (): void => {
    isWhole = false;
  };
  const fields = decode(action.fields, types, onUnreadable, MAX_DEPTH);
  if (kindOf(fields) !== 'object') throw new TypeError('its fields are not an object');
  return { fields: fields as Dictionary, isWhole };
}

/** An error in an action loses what cannot be sent, as a thrown one does. Nothing else may. */
function trim(fields: Dictionary, { clones, types }: Codec, opening: string): Dictionary {
  return prune(fields, {
    clones,
    types,
    onOmit({ code, path, reason, isInError }) {
      if (isInError) return;
      const message = `${opening} value at ${path || 'its root'} ${reason}.${advice('action-data')}`;
      throw new SyncError(code, message, { path, mayHaveRun: false });
    },
  }) as Dictionary;
}
