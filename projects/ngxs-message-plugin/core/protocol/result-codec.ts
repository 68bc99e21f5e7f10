import { SyncError, toSyncError } from '../sync-error';
import type { Codec } from '../values/codec';
import { decode } from '../values/decode';
import { encode } from '../values/encode';
import { type Dictionary, kindOf, tagOf } from '../values/kind';
import type { Payload } from '../values/payload';
import { type Omission, prune } from '../values/prune';
import { valueTypeOf } from '../values/value-type';
import type { Outcome } from './endpoint';
import type { Ending } from './messages';

/**
 * Never throws: whatever a handler threw, its dispatch has to settle.
 * @param sameOrigin only a child of the host's own origin may see a stack trace
 */
export function encodeEnding(
  outcome: Outcome,
  { clones, types }: Codec,
  sameOrigin: boolean,
): Ending {
  if (outcome.status !== 'failed') return outcome;
  const { error } = outcome;
  try {
    const stack = sameOrigin && error instanceof Error && error.stack;
    const isBare = !valueTypeOf(error, types) && kindOf(error) === 'object';
    const sendable = prune(isBare ? fieldsOf(error as Dictionary) : error, { clones, types });
    if (sendable !== undefined || error === undefined) {
      return { status: 'failed', error: encode(sendable, clones, types), ...(stack && { stack }) };
    }
  } catch {
    // Too large, or it may not be touched. The stand-in below says so.
  }
  const standIn = new Error(`The handler threw a value (${tagOf(error)}) that cannot be sent.`);
  return { status: 'failed', error: encode(standIn, clones) };
}

/** An error-like object, such as `HttpErrorResponse`, may inherit its name and message. */
function fieldsOf(error: Dictionary): Dictionary {
  const fields = { ...error };
  for (const key of ['name', 'message']) if (key in error) fields[key] = error[key];
  delete fields['stack'];
  return fields;
}

export function decodeEnding(result: Ending, actionType: string, codec: Codec): Outcome {
  switch (result.status) {
    case 'refused': {
      const message = `Action "${actionType}" did not run. ${result.reason}`;
      return {
        status: 'failed',
        error: new SyncError(result.code, message, { mayHaveRun: false, path: result.path }),
      };
    }
    case 'failed':
      return {
        status: 'failed',
        error: decodeError(result.error, codec, actionType, result.stack),
      };
    default: {
      const { status, unhandled, skipped, faults } = result;
      return unhandled || skipped || faults ? { status, unhandled, skipped, faults } : { status };
    }
  }
}

function decodeError(payload: Payload, codec: Codec, actionType: string, stack?: string): unknown {
  try {
    let isWhole = true;
    const { types } = codec;
    const decoded = decode(payload, types, () => {
      isWhole = false;
    });
    const onOmit = ({ code, path, reason }: Omission): void => {
      const message = `Action "${actionType}" failed, and its error${path && ` at ${path}`} ${reason}.`;
      const fault = new SyncError(code, message, { path, mayHaveRun: true });
      if (!path) throw fault;
      codec.report(fault);
    };
    const error = isWhole ? decoded : prune(decoded, { clones: true, types, onOmit });
    if (error instanceof Error) error.stack = stack ?? `${error.name}: ${error.message}`;
    return error;
  } catch (cause) {
    if (cause instanceof SyncError && cause.mayHaveRun) return cause;
    const { message } = toSyncError(cause, 'malformed', 'Its error is unreadable');
    return new SyncError('malformed', `The action failed. ${message}`, { mayHaveRun: true });
  }
}
