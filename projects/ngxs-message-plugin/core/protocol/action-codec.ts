import { MAX_DEPTH } from '../limits';
import { SyncError, toSyncError } from '../sync-error';
import { decode } from '../values/decode';
import { encode } from '../values/encode';
import { type Dictionary, kindOf } from '../values/kind';
import { type Omission, prune } from '../values/prune';
import type { PlainAction } from './endpoint';
import type { WireAction } from './messages';

/** Throws a `SyncError` rather than send a part of the action. */
export function encodeAction(
  action: PlainAction,
  clones: boolean,
  fate = 'did not run',
): WireAction {
  const { type, fields, expectsHandler } = action;
  const refuse = ({ code, path, reason }: Omission): never => {
    const message = `Action "${type}" ${fate}: the value at ${path || 'its root'} ${reason}. Put only data in actions.`;
    throw new SyncError(code, message, { path, mayHaveRun: false });
  };

  try {
    return { type, fields: encode(fields, clones, MAX_DEPTH), expectsHandler };
  } catch (cause) {
    prune(fields, { clones, onOmit: refuse });
    const { code, message } = toSyncError(cause, 'not-serializable', 'It cannot be encoded');
    throw new SyncError(code, `Action "${type}" ${fate}. ${message}`, { mayHaveRun: false });
  }
}

export function decodeAction({ type, fields, expectsHandler }: WireAction): PlainAction {
  const decoded = decode(fields, MAX_DEPTH);
  if (kindOf(decoded) !== 'object') throw new TypeError('its fields are not an object');
  return { type, fields: decoded as Dictionary, expectsHandler };
}
