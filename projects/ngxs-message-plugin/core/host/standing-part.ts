import type { GenerationTracker } from '../generations/tracker';
import type { SliceWrite } from '../merge/slice-write';
import type { State } from '../protocol/endpoint';
import type { Entry } from '../protocol/entry';
import { generationOf, isNewTo } from '../protocol/generations';

/**
 * What is left of an entry in a host with this state.
 *
 *   Since the entry was made, another window has   Its edits         Its resets
 *   reset a slice                                  go, in that one   stand
 *   logged a user in, where there was none         stand, but yield  go
 *   changed the user                               go                go
 *
 * A guest's logout by a handler is an edit. It yields so that it cannot clear the token of that login.
 */
export function standingPart(entry: Entry, generations: GenerationTracker, state: State): Entry {
  const { by, number, stamp } = entry;
  if (!stamp) return entry;
  if (generations.isForAnotherUser(stamp, state)) return { by, number, stamp, slices: [] };
  const mayReset = !generations.isLoginUnseen(stamp, state);
  const stands = ({ kind, slice }: SliceWrite): boolean =>
    kind === 'edit' ? !isNewTo(stamp, generationOf(generations.current, slice)) : mayReset;
  const slices = entry.slices.filter(stands);
  if (mayReset) return { ...entry, slices };
  const isLogoutVoid = slices.length < entry.slices.length;
  const rest = isLogoutVoid ? { by, number, stamp } : entry;
  return { ...rest, slices: slices.map((edit) => ({ ...edit, yields: true })) };
}
