import { SyncError } from '../../core';

const KINDS: readonly [type: RegExp, why: string][] = [
  [
    /^\[ID:[\w.]+\] \S*\.\S+$/,
    '@ngxs-labs/emitter makes up another type for it in each window. Give its @Receiver a "type"',
  ],
  [
    // Forwarded, it would repeat the host's own last call: the arguments are not in the action.
    /^@[\w/]+\.[\w$]+\(.*\)$/,
    'a data action of @angular-ru/ngxs runs only in the window that calls it. Call it from an @Action handler, or list its state in "localStates"',
  ],
];

/** Why an action of another library cannot work across windows, if it is known not to. */
export function whyUnforwardable(type: string): SyncError | undefined {
  const why = KINDS.find(([pattern]) => pattern.test(type))?.[1];
  if (!why) return undefined;
  return new SyncError('unsupported', `Action "${type}" did not run: ${why}.`, {
    mayHaveRun: false,
  });
}

export function noHandler(type: string): SyncError {
  const message = `Action "${type}" has a handler in a child and none on the host, so it had no effect. Provide its state on the host, or list it in "lazyStates" or "localStates".`;
  return new SyncError('no-handler', message);
}
