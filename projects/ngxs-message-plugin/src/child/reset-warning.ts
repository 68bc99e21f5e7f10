import { inject } from '@angular/core';
import { areEqual, logWarning } from '../../core';
import { ConnectionState } from '../context';
import { Ngxs } from '../ngxs';
import type { OwnWrites } from './own-writes';

declare const ngDevMode: unknown;

interface Watched {
  readonly hostSlices: ReadonlySet<string>;
  readonly ownWrites?: OwnWrites;
}

/**
 * In development mode, warns once when a child's `store.reset` gives way to the host's state. Call the
 * result when that state comes, for a reset that came before it.
 */
export function injectResetWarning(store: Watched): (() => void) | undefined {
  return typeof ngDevMode === 'undefined' || ngDevMode ? watchResets(store) : undefined;
}

function watchResets(store: Watched): () => void {
  const { state } = inject(Ngxs);
  const connection = inject(ConnectionState);
  let changes: [slice: string, value: unknown][] = [];
  let hasWarned = false;

  function check(): void {
    const [undone] =
      changes.find(
        ([key, value]) => store.hostSlices.has(key) && !areEqual(state.current[key], value),
      ) ?? [];
    changes = [];
    if (undone === undefined || hasWarned) return;
    hasWarned = true;
    logWarning(
      `store.reset() in a child cannot change the shared slice "${undone}", which keeps the host's value. Dispatch an action instead, or list the slice in "localStates".`,
    );
  }

  state.onReset((before, wanted) => {
    if (connection.isHost || store.ownWrites?.runs('')) return;
    const keys = Object.keys({ ...before, ...wanted });
    changes = keys
      .filter((key) => !Object.is(before[key], wanted[key]))
      .map((key) => [key, wanted[key]]);
    if (store.hostSlices.size > 0) check();
  });
  return check;
}
