/*
 * A tab that takes over has a state from the last host, but does not know which record that host last
 * read or wrote. So each record notes how far each running store had come when it saved, and what
 * others have changed since. From that the new host tells, for each slice, which side is the later.
 *
 *   The record says            The tab has   The later side
 *   saved at patch 7           patch 9       the tab
 *   saved at patch 7           patch 7       the record, as a save may hold more than has been sent
 *   the same, `cart` changed   patch 9       the record for `cart`, and the tab for the other slices
 *
 * Where that cannot be told the record is the later side, as only what is stored has been promised.
 */

import type { State } from '../protocol/endpoint';
import { isAhead, type Position } from '../protocol/position';
import type { StorageStatus } from '../protocol/storage-status';
import { isBlindWrite, type LastSave, notesOf, type StoredState } from './state-storage';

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
 * The inherited state holds each save of its store from before this position. A later term alone
 * proves nothing: its host may have begun behind the storage, and closed before it could read.
 */
export function provenPosition({ status, position }: Inherited): Position {
  return status.tookOverAt ?? position;
}

/** Whether the inherited state holds what its own store has put into a record. */
export function holdsOwnSave(inherited: Inherited, record: StoredState): boolean {
  const { status, isRunning } = inherited;
  if (record.revision === status.revision) return true;
  // A blind write may lack what this store has saved, and may hold what its logout has ended.
  if (isBlindWrite(record)) return isRunning && status.wasStored;
  if (!notesOf(record)) return isRunning && record.store === status.store;
  const save = lastSaveOf(status.store, record);
  const proven = provenPosition(inherited);
  return !!save && save.term === proven.term && isAhead(proven, save);
}

/**
 * A base for merging the inherited state with the stored one. It has the earlier side's value of each
 * slice, so that the later side's counts as the change.
 * @param fallback the base of each slice in which the record is the later side
 */
export function baseAfterTakeover(
  inherited: Inherited,
  record: StoredState,
  stored: State,
  fallback: State,
): State {
  if (!holdsOwnSave(inherited, record)) return fallback;
  const { status, slices } = inherited;
  const isTakenIn = record.revision === status.revision;
  const unseen = isTakenIn ? [] : (lastSaveOf(status.store, record)?.changedSince ?? []);
  const isSeen = (slice: string): boolean => slices.has(slice) && !unseen.includes(slice);
  return Object.fromEntries([
    ...Object.entries(fallback).filter(([slice]) => unseen.includes(slice)),
    ...Object.entries(stored).filter(([slice]) => isSeen(slice)),
  ]);
}
