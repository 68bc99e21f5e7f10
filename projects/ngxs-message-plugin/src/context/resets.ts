/*
 * Tells which shared slices a meta-reducer or `store.reset` has reset.
 *
 *   before   { session: { user: 'ann' }, orders: [] }
 *   after    { session: { user: null },  orders: [] }
 *
 * Only `session` has changed. But another window may be adding an order for Ann at this moment, so a logout
 * has to reset `orders` too. Where a write may be a logout, a slice that it leaves at its defaults therefore
 * counts as reset. That may drop a write too many, and never one too few.
 */

import { inject } from '@angular/core';
import { areEqual, GenerationTracker, isObject, NO_RESET, type Reset } from '../../core';
import { Ngxs, type Write } from '../ngxs';
import { ConnectionState } from './connection-state';
import { CopyingPlugins } from './copying-plugins';
import { Locality } from './locality';
import { LOCAL_FIELDS, SETTINGS, TYPES } from './tokens';

/** The form plugin is a meta-reducer too, and a form that is emptied may leave its state at the defaults. */
const FORM_ACTION = /^\[Forms\] /;

/**
 * The action whose meta-reducer has reset a slice to this object. One that returns a constant leaves
 * the same object there at the next logout, which would look as if it had left the slice alone.
 */
const resettingActions = new WeakMap<object, string>();

/** Returns a function that tells which shared slices a write removes, or puts back to their defaults. */
export function injectResetOf(): (write: Write) => Reset {
  const { state } = inject(Ngxs);
  const locality = inject(Locality);
  const localFields = inject(LOCAL_FIELDS);
  const connection = inject(ConnectionState);
  const copyingPlugins = inject(CopyingPlugins);
  // The first load of `withNgxsTabs` has none.
  const generations = inject(GenerationTracker, { optional: true });
  const { userId } = inject(SETTINGS);
  const types = inject(TYPES);
  const isShared = (slice: string): boolean => !locality.isLocalSlice(slice);

  function resetOf({ current, next: wanted, isByReset }: Write, action: string): Reset {
    const next = wanted ?? {};
    const before = localFields.omitFrom(current);
    const after = localFields.omitFrom(next);
    const isUnchanged = (slice: string): boolean => areEqual(before[slice], after[slice], types);
    const isRemoved = (slice: string): boolean => !Object.hasOwn(next, slice);
    const isAtDefaults = (slice: string): boolean =>
      isRemoved(slice) ||
      (state.isLoaded(slice) && areEqual(next[slice], state.defaults[slice], types));
    const isLocalEdit = (slice: string): boolean =>
      before[slice] === after[slice] && !areEqual(current[slice], next[slice], types);

    const slices = Object.keys({ ...current, ...next });
    const shared = slices.filter(isShared);
    const replaced = slices.filter((slice) => !Object.is(current[slice], next[slice]));
    const atDefaults = replaced.filter((slice) => isShared(slice) && isAtDefaults(slice));
    if (atDefaults.length === 0 && !isByReset) return NO_RESET;
    const written = replaced.filter(isShared);
    const isLocalOnly = written.length > 0 && written.every(isLocalEdit);
    // A window that is still starting has only its defaults, so its logout may change nothing shared.
    if (isLocalOnly && connection.isSynced) return NO_RESET;

    const changed = atDefaults.filter((slice) => !isUnchanged(slice));
    // In an app whose meta-reducer copies the state at every action, new objects do not mean a reset.
    if (changed.length === 0 && !isByReset && copyingPlugins.arePresent) return NO_RESET;
    const keepsUser = !!userId && generations?.endsUser(current, next) === false;
    const mayBeLogout = changed.length > 0 && !keepsUser;
    const isBlank = slices.every((slice) => locality.kept.has(slice) || isAtDefaults(slice));
    const isRenewed = (slice: string): boolean =>
      replaced.includes(slice) || !isObject(next[slice]);
    // A logout changes no value in a state that is at its defaults. It still shows, either as a
    // `store.reset` that replaces nothing, or as a new object in every shared slice that holds one.
    const isWhole = replaced.length === 0 || shared.every(isRenewed);
    if (isBlank && (mayBeLogout || isWhole)) return { slices: shared, kept: [] };

    const isResetAgain = (slice: string): boolean =>
      resettingActions.get(next[slice] as object) === action && isAtDefaults(slice);
    // A meta-reducer that copies the whole state does not mean to reset what is at its defaults.
    const isCopy = replaced.some((slice) => !isAtDefaults(slice) && isUnchanged(slice));
    let reset = isCopy ? changed : atDefaults;
    if (mayBeLogout) reset = [...new Set([...atDefaults, ...shared.filter(isResetAgain)])];

    // One that leaves slices out names those that it keeps, so it would leave out a lazy one too.
    const isWipe = reset.some(isRemoved);
    const kept = isWipe ? shared.filter((slice) => !reset.includes(slice)) : undefined;
    return { slices: reset, kept };
  }

  return (write) => {
    const { current, next, cause, isOfRoot, isInit } = write;
    if (write.reset) return write.reset;
    const action = cause?.type ?? '';
    if (!isOfRoot || isInit || FORM_ACTION.test(action)) return NO_RESET;
    const reset = resetOf(write, action);
    for (const slice of reset.slices) {
      const value = next?.[slice];
      if (isObject(value) && value !== current[slice]) resettingActions.set(value, action);
    }
    return reset;
  };
}
