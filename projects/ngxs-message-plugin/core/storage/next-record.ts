import type { Generations } from '../protocol/generations';
import type { Position } from '../protocol/position';
import type { ProgressRows } from '../protocol/progress';
import { isSameSlice } from './archive';
import { lastSavesAfter } from './last-saves';
import {
  FORMAT,
  notesOf,
  type OlderCopy,
  type RecordNotes,
  type StoredChange,
  type StoredSlice,
  type StoredState,
} from './state-storage';
import { endsAllOf, hasNewReset, toStored } from './stored-generations';
import { contentsAfter, slicesFor } from './versions';

/** What a host has to save. */
export interface Draft {
  readonly version: number;
  readonly store: string;
  readonly app?: string;
  readonly slices: readonly StoredSlice[];
  /** Slices that only another build shares. They stay until a logout. */
  readonly carried: readonly StoredSlice[];
  readonly generations: Generations;
  readonly progress: ProgressRows;
  readonly position: Position;
  readonly origin: () => Pick<OlderCopy, 'base' | 'isFromDefaults'>;
}

export interface Update {
  readonly record: StoredState;
  readonly change: StoredChange;
}

export function isUpToDate(record: StoredState | undefined, draft: Draft): boolean {
  const stored = slicesFor(draft.version, record);
  if (!stored) return false;
  const { changed, removed } = differenceOf(stored, slicesOf(record, draft));
  return (
    changed.length + removed.length === 0 &&
    !hasNewProgress(draft.progress, record?.progress) &&
    !hasNewReset(draft.generations, notesOf(record)?.generations)
  );
}

/** The record that is to replace the one before it. */
export function nextRecord(before: StoredState | undefined, draft: Draft): Update {
  const { store, app, generations, progress, position, origin } = draft;
  const own = { version: draft.version, slices: slicesOf(before, draft) };
  const { version, slices, older } = contentsAfter(before, own, origin, generations);
  const { changed, removed } = differenceOf(before?.slices ?? [], slices);
  // The slices of two versions cannot be compared.
  const isSameVersion = before?.version === draft.version && !notesOf(before)?.older;
  const all = [...(before?.slices ?? []), ...own.slices].map(({ name }) => name);
  const revision = Math.floor(Math.random() * 2 ** 31);
  const saves = lastSavesAfter(
    before,
    { store, ...position, revision },
    isSameVersion ? [...changed, ...removed] : all,
  );
  const notes: RecordNotes = { app, generations: toStored(generations), saves, older };
  const record = {
    format: FORMAT,
    version,
    revision,
    slices,
    ...(progress.length > 0 && { progress }),
    store,
    notes,
  };
  return { record, change: { replaces: before?.revision, changed, removed } };
}

function hasNewProgress(progress: ProgressRows, known: ProgressRows = []): boolean {
  const counts = new Map(known);
  return progress.some(([writer, count]) => count > (counts.get(writer) ?? 0));
}

function slicesOf(before: StoredState | undefined, draft: Draft): readonly StoredSlice[] {
  const isLogout = endsAllOf(draft.generations, notesOf(before)?.generations);
  const isStillStored = (slice: StoredSlice): boolean => !!before?.slices.includes(slice);
  return isLogout ? draft.slices : [...draft.slices, ...draft.carried.filter(isStillStored)];
}

function differenceOf(
  before: readonly StoredSlice[],
  after: readonly StoredSlice[],
): Pick<StoredChange, 'changed' | 'removed'> {
  const left = new Map(before.map((slice) => [slice.name, slice]));
  const changed: string[] = [];
  for (const slice of after) {
    if (!isSameSlice(left.get(slice.name), slice)) changed.push(slice.name);
    left.delete(slice.name);
  }
  return { changed, removed: [...left.keys()] };
}
