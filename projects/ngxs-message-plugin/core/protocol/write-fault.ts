import { formatPath } from '../values/path';
import type { WriteFault } from './messages';

export function conflictAt(path: readonly unknown[], isLost: boolean): WriteFault {
  const reason = isLost
    ? 'is lost: another window has removed that'
    : "has replaced another window's";
  return { code: 'conflict', path: formatPath(path), reason };
}
