import type { GenerationTracker } from '../generations/tracker';
import type { SliceWrite } from '../merge/slice-write';
import type { State } from '../protocol/endpoint';
import type { Entry } from '../protocol/entry';
import { generationOf, isNewTo } from '../protocol/generations';

/**
 * What is left of an entry in a host with this state.
 *
 *   Since the entry was made, another window has   Its edits        Its resets
 *   reset a slice                                  go, in that one  stand
 *   logged a user in, where there was none         stand            go
 *   changed the user                               go               go
 */
export function standingPart(entry: Entry, generations: GenerationTracker, state: State): Entry {
  const { by, number, stamp } = entry;
  if (!stamp) return entry;
  if (generations.isForAnotherUser(stamp, state)) return { by, number, stamp, slices: [] };
  const mayReset = !generations.isLoginUnseen(stamp, state);
  const stands = ({ kind, slice }: SliceWrite): boolean =>
    kind === 'edit' ? !isNewTo(stamp, generationOf(generations.current, slice)) : mayReset;
  const slices = entry.slices.filter(stands);
  const isLogoutVoid = !mayReset && slices.length < entry.slices.length;
  return isLogoutVoid ? { by, number, stamp, slices } : { ...entry, slices };
}
