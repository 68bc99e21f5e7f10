/*
 * An entry is one piece of a window's pending work, with all that is known of it. It is plain data, so
 * any tab can send it or store it, and any host can apply it.
 *
 *   {
 *     by: 'x7f2.secret', number: 3,                 the third entry of this writer
 *     stamp: { window: 'k9', seen: 100 },           made in the generations up to 100
 *     slices: [{ kind: 'edit', slice: 'cart', change }],
 *   }
 *
 * A host's `progress` says which entries its state holds, so an entry counts once however often it comes.
 * The stamp never changes, so a logout ends an entry however late that entry comes.
 */

import type { SliceWrite } from '../merge/slice-write';
import type { Reset, Stamp, User } from './generations';
import type { Progress, ProgressRows } from './progress';

export interface Entry {
  /** The writer's name, which everyone sees, and then its secret. */
  readonly by: string;
  /** Its place among that writer's entries. */
  readonly number: number;
  /** A window of release 1.0 or 1.1 gives none. */
  readonly stamp?: Stamp;
  readonly slices: readonly SliceWrite[];
  /** Only in a wipe: the slices that the writer's state has kept. Every other is reset. */
  readonly kept?: readonly string[];
  /** The writer has changed the user, if only to log the same one in again. */
  readonly endsUser?: boolean;
  /** The time of day at which it was made, if it has a reset or a login. */
  readonly madeAt?: number;
  /** An action that has ended: one of the `mirrorActions` in the writer, or a forwarded one in a host. */
  readonly action?: { readonly type: string };
  /** How many of the app's writes were folded into it. Only its own window knows. */
  readonly count?: number;
  /** Whom it was made for. Only its own window knows, until the entry is handed on. */
  readonly user?: User;
}

/** An entry on its way to a host. */
export interface SentEntry {
  readonly entry: Entry;
  /** There if a host may have had the entry before. `mayHaveForgotten` explains it. */
  readonly sentAfter?: ProgressRows;
}

export function writerOf({ by }: Pick<Entry, 'by'>): string {
  return by.split('.', 1)[0];
}

/** Whether a state with this progress holds the entry. */
export function holds(progress: Progress, entry: Pick<Entry, 'by' | 'number'>): boolean {
  return entry.number <= (progress.get(writerOf(entry)) ?? 0);
}

/**
 * A window checks the user of each host that it meets. An entry that travels without its window has to name
 * its user, so that the host can check.
 */
export function namingUser(entry: Entry): Entry {
  const { stamp, user } = entry;
  return stamp && !stamp.users && user ? { ...entry, stamp: { ...stamp, users: [user] } } : entry;
}

/** What an entry puts an end to. */
export function resetOfEntry({ slices, kept, endsUser, madeAt }: Entry): Reset {
  const resets = slices.filter((write) => write.kind !== 'edit');
  const paths = resets.flatMap((write) => {
    const fields = (write.kind === 'reset' && write.only) || [[]];
    return fields.map((path) => [write.slice, ...path]);
  });
  const only = paths.some((path) => path.length > 1) ? paths : undefined;
  return { slices: resets.map(({ slice }) => slice), kept, endsUser, only, madeAt };
}
