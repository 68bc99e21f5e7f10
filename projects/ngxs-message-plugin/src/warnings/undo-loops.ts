import { areEqual, areOtherRecords, isPlainObject, logWarning } from '../../core';
import { outsideAngularClock } from '../context';
import type { Write } from '../ngxs';
import { howToKeepLocal, onFieldChange } from './field-changes';

/** No person goes back and forth between two windows so fast, so many times. */
const MAX_PAUSE_MS = 500;
const UNDOS_IN_A_LOOP = 8;

interface LastChange {
  readonly author: unknown;
  readonly before: unknown;
  readonly time: number;
  /** How many changes in a row have put back the value that the one before had replaced. */
  readonly undos: number;
}

/** A window with local writes sees its own part in a loop. With forwarding, the host sees both parts. */
export function warnOfUndoLoops(): void {
  const clock = outsideAngularClock();
  /** By path, the oldest first. */
  const recent = new Map<string, LastChange>();
  const warned: string[] = [];

  function forgetBefore(time: number): void {
    for (const [path, change] of recent) {
      if (change.time >= time) return;
      recent.delete(path);
    }
  }

  onFieldChange(({ keys, path, before, after }, write) => {
    const isOnlyEdited =
      isPlainObject(before) && isPlainObject(after) && !areOtherRecords(before, after);
    if (isOnlyEdited || warned.some((holder) => `${path}.`.startsWith(`${holder}.`))) return;

    const time = clock.now();
    forgetBefore(time - MAX_PAUSE_MS);
    const author = authorOf(write);
    const last = recent.get(path);
    const isUndo = !!last && areEqual(last.before, after) && !areEqual(before, after);
    const undos = isUndo ? last.undos + Number(last.author !== author) : 0;
    recent.delete(path);
    recent.set(path, { author, before, time, undos });
    if (undos < UNDOS_IN_A_LOOP) return;

    warned.push(path);
    logWarning(
      `Two windows keep undoing each other's change to ${path}. This happens when a two-way binding or an effect dispatches in answer to a change of the state. Dispatch only for the user's own input, or, with local writes, ${howToKeepLocal(keys)}.`,
    );
  });
}

function authorOf({ isSynced, cause }: Write): string {
  return isSynced ? 'another window' : (cause?.sender?.id ?? 'this window');
}
