import { isGenerations } from '../protocol/guards';
import { SyncError } from '../sync-error';
import { type Dictionary, isObject } from '../values/kind';
import { FORMAT, type StoredState } from './state-storage';

/** Throws a `SyncError` for what a storage has given that this app must not replace. */
export function checkRecord(record: unknown): StoredState | undefined {
  if (record === undefined || record === null) return undefined;
  if (isObject(record) && Number(record['format']) > FORMAT) {
    throw new SyncError('version', 'The stored state is from a later release of the plugin.');
  }
  if (!isStoredState(record)) throw new SyncError('storage', 'The stored state is damaged.');
  return record;
}

function isStoredState(record: unknown): record is StoredState {
  if (!isObject(record)) return false;
  const { format, version, revision, slices, progress = [], notes } = record;
  return (
    format === FORMAT &&
    Number.isInteger(version) &&
    Number.isInteger(revision) &&
    areSlices(slices) &&
    isListOf(progress, (entry) => typeof entry[0] === 'string' && Number.isInteger(entry[1])) &&
    (notes === undefined || areNotes(notes))
  );
}

function areNotes(notes: unknown): boolean {
  if (!isObject(notes)) return false;
  const { generations, saves, older = [] } = notes;
  return (
    isGenerations(generations) &&
    isListOf(saves, ({ changedSince }) => Array.isArray(changedSince)) &&
    isListOf(
      older,
      ({ version, slices, base }) =>
        Number.isInteger(version) && areSlices(slices) && areSlices(base),
    )
  );
}

function areSlices(list: unknown): boolean {
  return isListOf(list, ({ name, json }) => typeof name === 'string' && typeof json === 'string');
}

function isListOf(list: unknown, fits: (item: Dictionary) => boolean): boolean {
  return Array.isArray(list) && list.every((item) => isObject(item) && fits(item));
}
