import { inject } from '@angular/core';
import { areEqual } from '../../../core';
import { Locality, TYPES } from '../../context';
import { Ngxs, type Write } from '../../ngxs';

/** The form plugin is a meta-reducer too, and a form that is emptied may leave its state at the defaults. */
const FORM_ACTION = /^\[Forms\] /;

/** Returns a function that tells which shared slices a write removes, or puts back to their defaults. */
export function injectResetsOf(): (write: Write) => string[] {
  const { state } = inject(Ngxs);
  const locality = inject(Locality);
  const types = inject(TYPES);

  return ({ current, next: wanted, cause, isOfRoot, isInit }) => {
    if (!isOfRoot || isInit || FORM_ACTION.test(cause?.type ?? '')) return [];
    const next = wanted ?? {};
    const isShared = (slice: string): boolean => !locality.isLocalSlice(slice);
    const isUnchanged = (slice: string): boolean => areEqual(current[slice], next[slice], types);
    const isAtDefaults = (slice: string): boolean =>
      !Object.hasOwn(next, slice) ||
      (state.isLoaded(slice) && areEqual(next[slice], state.defaults[slice], types));

    const slices = Object.keys({ ...current, ...next });
    const replaced = slices.filter((slice) => !Object.is(current[slice], next[slice]));
    const atDefaults = replaced.filter((slice) => isShared(slice) && isAtDefaults(slice));
    if (atDefaults.length === 0) return [];
    const changed = atDefaults.filter((slice) => !isUnchanged(slice));

    // A logout resets a slice that this window has never touched too. Another window may have.
    if (changed.length > 0 && slices.every(isAtDefaults)) return slices.filter(isShared);
    // A meta-reducer that copies the whole state does not mean to reset what is at its defaults.
    const isCopy = replaced.some((slice) => !isAtDefaults(slice) && isUnchanged(slice));
    return isCopy ? changed : atDefaults;
  };
}
