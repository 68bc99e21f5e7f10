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
