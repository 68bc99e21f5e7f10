import { SyncError, toSyncError } from '../sync-error';
import { decode } from '../values/decode';
import { encode } from '../values/encode';
import { type Dictionary, kindOf, tagOf } from '../values/kind';
import type { Payload } from '../values/payload';
import { prune } from '../values/prune';
import type { Outcome } from './endpoint';
import type { Ending, WireResult } from './messages';

export interface ResultOptions {
  readonly clones: boolean;
  /** Only a child of the host's own origin may see a stack trace. */
  readonly sameOrigin: boolean;
}

export function encodeEnding(outcome: Outcome, options: ResultOptions): Ending {
  if (outcome.status !== 'failed') return outcome;
  const { error } = outcome;
  const stack = options.sameOrigin && error instanceof Error && error.stack;
  return { status: 'failed', error: encodeError(error, options.clones), ...(stack && { stack }) };
}

export function payloadsOfResult(result: WireResult): Payload[] {
  const fields = 'id' in result ? [] : [result.action.fields];
  return result.status === 'failed' ? [...fields, result.error] : fields;
}

/** Never throws: whatever a handler threw, its dispatch has to settle. */
function encodeError(error: unknown, clones: boolean): Payload {
  try {
    const sendable = prune(kindOf(error) === 'object' ? fieldsOf(error as Dictionary) : error, {
      clones,
    });
    if (sendable !== undefined || error === undefined) return encode(sendable, clones);
  } catch {
    // Too large, or a getter threw. The stand-in below says so.
  }
  return encode(
    new Error(`The handler threw a value (${tagOf(error)}) that cannot be sent.`),
    clones,
  );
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
        error: new SyncError(result.code, message, { mayHaveRun: false }),
      };
    }
    case 'failed':
      return { status: 'failed', error: decodeError(result.error, result.stack) };
    default:
      return result.unhandled
        ? { status: result.status, unhandled: true }
        : { status: result.status };
  }
}

function decodeError(payload: Payload, stack?: string): unknown {
  try {
    const error = decode(payload);
    if (error instanceof Error) error.stack = stack ?? `${error.name}: ${error.message}`;
    return error;
  } catch (cause) {
    const { message } = toSyncError(cause, 'malformed', 'Its error is unreadable');
    return new SyncError('malformed', `The action failed. ${message}`, { mayHaveRun: true });
  }
}
