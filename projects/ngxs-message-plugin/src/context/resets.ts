import { inject } from '@angular/core';
import { areEqual, isObject, NO_RESET, type Reset } from '../../core';
import { Ngxs, type Write } from '../ngxs';
import { Locality } from './locality';
import { TYPES } from './tokens';

/** The form plugin is a meta-reducer too, and a form that is emptied may leave its state at the defaults. */
const FORM_ACTION = /^\[Forms\] /;

/** Returns a function that tells which shared slices a write removes, or puts back to their defaults. */
export function injectResetOf(): (write: Write) => Reset {
  const { state } = inject(Ngxs);
  const locality = inject(Locality);
  const types = inject(TYPES);

  return ({ current, next: wanted, cause, isOfRoot, isByReset, isInit }) => {
    if (!isOfRoot || isInit || FORM_ACTION.test(cause?.type ?? '')) return NO_RESET;
    const next = wanted ?? {};
    const isShared = (slice: string): boolean => !locality.isLocalSlice(slice);
    const isUnchanged = (slice: string): boolean => areEqual(current[slice], next[slice], types);
    const isRemoved = (slice: string): boolean => !Object.hasOwn(next, slice);
    const isAtDefaults = (slice: string): boolean =>
      isRemoved(slice) ||
      (state.isLoaded(slice) && areEqual(next[slice], state.defaults[slice], types));

    const slices = Object.keys({ ...current, ...next });
    const replaced = slices.filter((slice) => !Object.is(current[slice], next[slice]));
    const atDefaults = replaced.filter((slice) => isShared(slice) && isAtDefaults(slice));
    if (atDefaults.length === 0 && !isByReset) return NO_RESET;
    const changed = atDefaults.filter((slice) => !isUnchanged(slice));
    const shared = slices.filter(isShared);

    // A logout resets a slice that this window has never touched too. Another window may have.
    const isBlank = slices.every((slice) => locality.kept.has(slice) || isAtDefaults(slice));
    // A window that is still starting has only its defaults, so its logout may change nothing.
    const isRenewed = (slice: string): boolean =>
      replaced.includes(slice) || !isObject(next[slice]);
    const isWhole = isByReset && (replaced.length === 0 || shared.every(isRenewed));
    if (isBlank && (changed.length > 0 || isWhole)) return { slices: shared, kept: [] };
    // A meta-reducer that copies the whole state does not mean to reset what is at its defaults.
    const isCopy = replaced.some((slice) => !isAtDefaults(slice) && isUnchanged(slice));
    const reset = isCopy ? changed : atDefaults;
    // One that leaves slices out names those that it keeps, so it would leave out a lazy one too.
    const isWipe = reset.some(isRemoved);
    const kept = isWipe ? shared.filter((slice) => !reset.includes(slice)) : undefined;
    return { slices: reset, kept };
  };
}
