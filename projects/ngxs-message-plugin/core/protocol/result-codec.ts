import { SyncError, toSyncError } from '../sync-error';
import { decode } from '../values/decode';
import { encode } from '../values/encode';
import { type Dictionary, kindOf, tagOf } from '../values/kind';
import type { Payload } from '../values/payload';
import { prune } from '../values/prune';
import type { Outcome } from './endpoint';
import type { Ending } from './messages';

export interface ResultOptions {
  readonly clones: boolean;
  /** Only a child of the host's own origin may see a stack trace. */
  readonly sameOrigin: boolean;
}

/** Never throws: whatever a handler threw, its dispatch has to settle. */
export function encodeEnding(outcome: Outcome, options: ResultOptions): Ending {
  if (outcome.status !== 'failed') return outcome;
  const { error } = outcome;
  const { clones, sameOrigin } = options;
  try {
    const stack = sameOrigin && error instanceof Error && error.stack;
    const sendable = prune(kindOf(error) === 'object' ? fieldsOf(error as Dictionary) : error, {
      clones,
    });
    if (sendable !== undefined || error === undefined) {
      return { status: 'failed', error: encode(sendable, clones), ...(stack && { stack }) };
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

export function decodeEnding(result: Ending, actionType: string): Outcome {
  switch (result.status) {
    case 'refused': {
      const message = `Action "${actionType}" did not run. ${result.reason}`;
      return {
        status: 'failed',
        error: new SyncError(result.code, message, { mayHaveRun: false, path: result.path }),
      };
    }
    case 'failed':
      return { status: 'failed', error: decodeError(result.error, result.stack) };
    default:
      return result.unhandled || result.skipped
        ? { status: result.status, unhandled: result.unhandled, skipped: result.skipped }
        : { status: result.status };
  }
}

function decodeError(payload: Payload, stack?: string): unknown {
  try {
    let isWhole = true;
    const decoded = decode(payload, undefined, () => (isWhole = false));
    const error = isWhole ? decoded : prune(decoded, { clones: true });
    if (error instanceof Error) error.stack = stack ?? `${error.name}: ${error.message}`;
    return error;
  } catch (cause) {
    const { message } = toSyncError(cause, 'malformed', 'Its error is unreadable');
    return new SyncError('malformed', `The action failed. ${message}`, { mayHaveRun: true });
  }
}
