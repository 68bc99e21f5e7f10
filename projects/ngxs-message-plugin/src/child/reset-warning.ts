import { inject } from '@angular/core';
import { areEqual, logWarning } from '../../core';
import { ConnectionState } from '../context';
import { Ngxs } from '../ngxs';
import { OWN_WRITES } from './features';
import { HostSlices } from './host-slices';

declare const ngDevMode: unknown;

/**
 * In development mode, warns once when a child's `store.reset` gives way to the host's state. Call the
 * result when that state comes, for a reset that came before it.
 */
export function injectResetWarning(): (() => void) | undefined {
  return typeof ngDevMode === 'undefined' || ngDevMode ? watchResets() : undefined;
}

function watchResets(): () => void {
  const { state } = inject(Ngxs);
  const connection = inject(ConnectionState);
  const hostSlices = inject(HostSlices);
  const ownWrites = inject(OWN_WRITES, { optional: true });
  let changes: [slice: string, value: unknown][] = [];
  let hasWarned = false;

  function check(): void {
    const [undone] =
      changes.find(
        ([key, value]) => hostSlices.names.has(key) && !areEqual(state.current[key], value),
      ) ?? [];
    changes = [];
    if (undone === undefined || hasWarned) return;
    hasWarned = true;
    logWarning(
      `store.reset() in a child cannot change the shared slice "${undone}", which keeps the host's value. Dispatch an action instead, or list the slice in "localStates".`,
    );
  }

  state.onReset((before, wanted) => {
    if (connection.isHost || ownWrites?.isOn) return;
    const keys = Object.keys({ ...before, ...wanted });
    changes = keys
      .filter((key) => !Object.is(before[key], wanted[key]))
      .map((key) => [key, wanted[key]]);
    if (hostSlices.names.size > 0) check();
  });
  return check;
}
