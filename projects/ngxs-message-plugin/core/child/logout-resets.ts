import { sliceOf } from '../merge/slice-write';
import type { State } from '../protocol/endpoint';
import { areEqual } from '../values/reuse';
import type { Edit, Unconfirmed } from './unconfirmed';

/**
 * Widens what a write resets while its window is logging out. Another window may be writing for the old user
 * at this moment, and a change that removes only the rows which this window sees would leave those.
 *
 * - A write that travels with the change of user replaces its slices whole, and also each slice that is at its defaults.
 * - A later write, as after an `await`, resets the slices that it puts back to their defaults. That holds
 *   until the host has confirmed the change of user.
 */
export function withLogoutResets(edit: Edit, writes: Unconfirmed, defaults: () => State): Edit {
  const { shown, sent, draft } = writes;
  const isAtDefaults = (slice: string): boolean =>
    areEqual(sliceOf(edit.after, slice), sliceOf(defaults(), slice));

  if (edit.reset.endsUser || draft.reset.endsUser) {
    const blank = Object.keys(shown).filter(isAtDefaults);
    const slices = [...new Set([...edit.slices, ...draft.slices.keys(), ...blank])];
    return { ...edit, slices, reset: { ...edit.reset, slices } };
  }
  if (!sent.some(({ endsUser }) => endsUser)) return edit;
  const slices = [...new Set([...edit.reset.slices, ...edit.slices.filter(isAtDefaults)])];
  return { ...edit, reset: { ...edit.reset, slices } };
}
