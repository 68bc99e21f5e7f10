/*
 * One record serves every `version` of an app, so one revision guards them all.
 *
 * 1. Version 2 has saved. An old tab of version 1, or a rollback, cannot read that state, and must not replace it.
 * 2. Version 1 saves its state as an older copy within the record, with the state that it grew out of.
 * 3. Version 2 migrates both, makes the change between them to its own state, and saves without the copy.
 *    A copy that grew out of the defaults is a state of its own. It was saved last, so a start takes it whole.
 *
 * A logout in version 1 removes what it ends from version 2's state too, or all of that state.
 */

import type { State } from '../protocol/endpoint';
import type { Generations } from '../protocol/generations';
import type { Archive } from './archive';
import { mergeStates } from './merge-states';
import { notesOf, type OlderCopy, type StoredSlice, type StoredState } from './state-storage';
import { endsAllOf, slicesEndedBy } from './stored-generations';

/** The parts of a record that hold states. */
export interface Contents {
  readonly version: number;
  readonly slices: readonly StoredSlice[];
  readonly older?: readonly OlderCopy[];
}

/** Whether a record holds a state that a build of this version can read. */
export function hasStateFor(version: number, record: StoredState): boolean {
  return (
    record.version <= version || !!notesOf(record)?.older?.some((one) => one.version <= version)
  );
}

/** The slices that a build of this version has saved, if it has. */
export function slicesFor(version: number, record?: StoredState): Contents['slices'] | undefined {
  const older = notesOf(record)?.older ?? [];
  if (older.some((one) => one.version < version)) return undefined;
  return [...older, record].find((one) => one?.version === version)?.slices;
}

export interface ReadingContext {
  readonly archive: Archive;
  readonly isFirstLoad: boolean;
  endsUser(before: State, after: State): boolean;
}

/** The state that a record holds for this build. Throws a `SyncError` if that cannot be migrated. */
export async function stateIn(
  record: StoredState,
  context: ReadingContext,
): Promise<State | undefined> {
  const { archive } = context;
  const { version } = archive.options;
  const copies = notesOf(record)?.older?.filter((one) => one.version <= version) ?? [];
  let state =
    record.version <= version ? await archive.stateOf(record.slices, record.version) : undefined;
  for (const copy of copies) state = await withCopy(state, copy, context);
  return state;
}

/** What an older copy has grown out of. */
export interface Origin {
  readonly state: State;
  readonly isFromDefaults: boolean;
}

/**
 * A build between two versions replaces the lower version's copy with its own. The newest version has yet
 * to take in the changes of both, so the new copy starts where the replaced one did.
 */
export async function inheritedOrigin(
  record: StoredState,
  archive: Archive,
): Promise<Origin | undefined> {
  const { version } = archive.options;
  const copy = notesOf(record)?.older?.find((one) => one.version <= version);
  if (record.version <= version || !copy || copy.version === version) return undefined;
  const state = await archive.stateOf(copy.base, copy.version);
  return { state, isFromDefaults: copy.isFromDefaults };
}

async function withCopy(
  state: State | undefined,
  copy: OlderCopy,
  context: ReadingContext,
): Promise<State> {
  const { archive, isFirstLoad } = context;
  const later = await archive.stateOf(copy.slices, copy.version);
  if (!state || (isFirstLoad && copy.isFromDefaults)) return later;
  const base = await archive.stateOf(copy.base, copy.version);
  const merged = mergeStates(base, state, later, archive.options.types);
  // Neither version can see whom the other has logged in, and two users' data is never merged.
  const mixesUsers = context.endsUser(state, merged) || context.endsUser(later, merged);
  return mixesUsers ? later : merged;
}

/**
 * What a record is to hold when a build saves its own state, having taken in all that it can read.
 * @param origin is asked only if the record has no copy of this version yet
 */
export function contentsAfter(
  record: StoredState | undefined,
  own: Pick<OlderCopy, 'version' | 'slices'>,
  origin: () => Pick<OlderCopy, 'base' | 'isFromDefaults'>,
  generations: Generations,
): Contents {
  if (!record || record.version <= own.version) return own;
  const notes = notesOf(record);
  const ended = slicesEndedBy(generations, notes?.generations);
  // A later version may keep what a logout has ended under another name.
  const areNamesKnown = ended.every((slice) => record.slices.some(({ name }) => name === slice));
  if (!areNamesKnown || endsAllOf(generations, notes?.generations)) return own;

  const kept = (slices: readonly StoredSlice[]): StoredSlice[] =>
    slices.filter(({ name }) => !ended.includes(name));
  const copies = notes?.older ?? [];
  const { base, isFromDefaults } =
    copies.find(({ version }) => version === own.version) ?? origin();
  const newer = copies
    .filter(({ version }) => version > own.version)
    .map((copy) => ({ ...copy, slices: kept(copy.slices), base: kept(copy.base) }));
  const older = [...newer, { ...own, base: kept(base), isFromDefaults }];
  return { version: record.version, slices: kept(record.slices), older };
}
