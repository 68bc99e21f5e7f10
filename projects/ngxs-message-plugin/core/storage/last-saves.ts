/*
 * A tab that takes over has a state from the last host, but does not know which record that host last
 * read or wrote. So each record notes how far each running store had come when it saved, and what
 * others have changed since. From that the new host tells, for each slice, which side is the later.
 */

import type { State } from '../protocol/endpoint';
import { isAhead, type Position } from '../protocol/messages';
import type { StorageStatus } from '../protocol/storage-status';
import { withSlicesOf } from '../values/slices';
import { type LastSave, notesOf, type StoredState } from './state-storage';

const MAX_LAST_SAVES = 8;

/** What a tab has from its last host. */
export interface Inherited {
  readonly state: State;
  /** Every slice that the host has sent. A `filter` may have hidden others. */
  readonly slices: ReadonlySet<string>;
  readonly position: Position;
  readonly status: StorageStatus;
  /** The tab has followed the store up to now. Otherwise it has slept. */
  readonly isRunning: boolean;
}

export function lastSaveOf(store: string, record?: StoredState): LastSave | undefined {
  return notesOf(record)?.saves.find((save) => save.store === store);
}

export function lastSavesAfter(
  record: StoredState | undefined,
  own: Omit<LastSave, 'changedSince'>,
  changed: readonly string[],
): LastSave[] {
  const others = (notesOf(record)?.saves ?? [])
    .filter(({ store }) => store !== own.store)
    .map((save) => ({ ...save, changedSince: [...new Set([...save.changedSince, ...changed])] }));
  return [...others, { ...own, changedSince: [] }].slice(-MAX_LAST_SAVES);
}

/** Whether a store has taken in what was stored, or has saved after its last word to this tab. */
export function hasLoaded({ status }: Inherited, record?: StoredState): boolean {
  return status.isLoaded || record?.store === status.store || !!lastSaveOf(status.store, record);
}

/**
 * A base for merging the inherited state with the stored one. It has the earlier side's value of each
 * slice, so that the later side's counts as the change.
 */
export function baseOf(inherited: Inherited, record: StoredState, stored: State): State {
  const { state, slices, position, status, isRunning } = inherited;
  const save = lastSaveOf(status.store, record);
  const isUnnoted = isRunning && (status.hasSaved || record.store === status.store);
  const isStoreAhead = save
    ? isAhead(position, save)
    : isUnnoted || record.revision === status.revision;
  if (!isStoreAhead) return state;
  const known = Object.entries(stored).filter(([slice]) => slices.has(slice));
  return withSlicesOf(state, save?.changedSince ?? [], Object.fromEntries(known));
}
