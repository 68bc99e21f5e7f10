import { MAX_WRITERS } from '../limits';
import { SyncError } from '../sync-error';
import { formatPath } from '../values/path';
import type { WriteFault } from './messages';

export function conflictAt(path: readonly unknown[], isLost: boolean): WriteFault {
  const reason = isLost
    ? 'is lost: another window has removed, replaced or moved that'
    : "has crossed another window's, and may have replaced it";
  return { code: 'conflict', path: formatPath(path), reason };
}

const STALE = 'is lost: another window has reset that state, or changed the user';

export function staleWriteTo(slice: string): WriteFault {
  return { code: 'conflict', path: slice, reason: STALE };
}

export function isStaleWrite({ reason }: WriteFault): boolean {
  return reason === STALE;
}

/** Why an entry that has been sent before is not applied. */
export function writerForgotten(): SyncError {
  const cause = `The host remembers only the last ${MAX_WRITERS} writers`;
  const message = `${cause}, so it cannot tell whether it has had this write. The write is not made again.`;
  return new SyncError('host-lost', message, { mayHaveRun: true });
}

export function sessionEnded(): SyncError {
  const message = 'The session has ended, so writes that its host had not confirmed may be lost.';
  return new SyncError('closed', message);
}
