import { SyncError } from '../../core';
import { advice } from './advice';

/** Why an action of another library cannot work across windows, if it is known not to. */
export function whyUnforwardable(type: string): SyncError | undefined {
  const isEmitted = /^\[ID:[\w.]+\] \S*\.\S+$/.test(type);
  // Forwarded, a data action would repeat the host's own last call: it does not hold its arguments.
  if (!isEmitted && !/^@[\w/]+\.[\w$]+\(.*\)$/.test(type)) return undefined;
  const why = advice(isEmitted ? 'emitter' : 'data-action');
  const message = `Action "${type}" did not run, as it cannot be forwarded.${why}`;
  return new SyncError('unsupported', message, { mayHaveRun: false });
}

/** @param states those that it missed, if the host has other handlers for it */
export function noHandler(type: string, states?: readonly string[]): SyncError {
  const handler = states ? `a handler in the state "${states.join('", "')}"` : 'a handler';
  const message = `Action "${type}" has ${handler} that the host lacks.${advice('missing-state')}`;
  return new SyncError('no-handler', message, { mayHaveRun: true });
}
