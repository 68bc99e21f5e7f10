import { SyncError } from '../sync-error';

/** Why a host refuses an action. */
export function userHasChanged(): SyncError {
  const message = 'The user has changed since it was dispatched.';
  return new SyncError('conflict', message, { mayHaveRun: false });
}
