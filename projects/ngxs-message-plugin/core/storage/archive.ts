import { MAX_DEPTH } from '../limits';
import type { State } from '../protocol/endpoint';
import { SyncError, toSyncError } from '../sync-error';
import { decode } from '../values/decode';
import { encode } from '../values/encode';
import { isObject, kindOf } from '../values/kind';
import { oncePerPath } from '../values/path';
import { type Omission, prune } from '../values/prune';
import type { ValueTypes } from '../values/value-type';
import { type BuiltInStorage, FORMAT, type StoredSlice, type StoredState } from './state-storage';

export interface ArchiveOptions {
  readonly storage: BuiltInStorage;
  readonly name: string;
  readonly version: number;
  readonly migrate?: (state: State, fromVersion: number) => unknown;
  readonly types: ValueTypes;
  readonly report: (error: SyncError) => void;
}

/** One name in a storage: turns what is there into a state of this version, and a state into slices. */
export class Archive {
  private encoded = new Map<string, { readonly value: unknown; readonly slice?: StoredSlice }>();
  private readonly onOmit = oncePerPath(({ code, path, reason }: Omission, postscript) => {
    const message = `The state at ${path} is not stored: it ${reason}.${postscript}`;
    this.options.report(new SyncError(code, message, { path }));
  });

  constructor(readonly options: ArchiveOptions) {}

  /** Throws a `SyncError` for a record that this app must not replace. */
  async read(): Promise<StoredState | undefined> {
    const { storage, name, version } = this.options;
    let record: unknown;
    try {
      record = await storage.read(name);
    } catch (cause) {
      throw toSyncError(cause, 'storage', 'The storage cannot be read');
    }
    if (record === undefined || record === null) return undefined;
    if (isObject(record) && Number(record['format']) > FORMAT) {
      throw new SyncError('version', 'The stored state is from a later release of the plugin.');
    }
    if (!isStoredState(record)) throw new SyncError('storage', 'The stored state is damaged.');
    if (record.version <= version) return record;
    const message = `The stored state has version ${record.version}, and this app only ${version}.`;
    throw new SyncError('version', message);
  }

  /** Throws a `SyncError` unless it can give the whole state. */
  stateOf({ slices, version }: StoredState): Promise<State> {
    const entries = slices.map((slice) => [slice.name, this.valueOf(slice)] as const);
    return this.migrated(Object.fromEntries(entries), version);
  }

  async migrated(state: State, from: number): Promise<State> {
    const { version, migrate } = this.options;
    if (from === version) return state;
    if (!migrate) {
      const message = `The state has version ${from}, and there is no "migrate" to ${version}.`;
      throw new SyncError('config', message);
    }
    try {
      const migrated = await migrate(state, from);
      if (kindOf(migrated) !== 'object') throw new TypeError('it must return the state');
      return migrated as State;
    } catch (cause) {
      throw toSyncError(cause, 'storage', `"migrate" failed for version ${from}`);
    }
  }

  /** A slice that has kept its reference since the last call is not encoded again. */
  slicesOf(state: State): StoredSlice[] {
    const entries = Object.entries(state).map(([name, value]) => {
      const known = this.encoded.get(name);
      const isSame = known && Object.is(known.value, value);
      return [name, isSame ? known : { value, slice: this.sliceOf(name, value) }] as const;
    });
    this.encoded = new Map(entries);
    return entries.flatMap(([, { slice }]) => slice ?? []);
  }

  private valueOf(slice: StoredSlice): unknown {
    const { types } = this.options;
    try {
      let isWhole = true;
      const value = decode(slice, types, () => {
        isWhole = false;
      });
      const onOmit = ({ path, reason }: Omission): never => {
        throw new TypeError(`${path} ${reason}`);
      };
      if (!isWhole) prune({ [slice.name]: value }, { clones: true, types, onOmit });
      return value;
    } catch (cause) {
      throw toSyncError(cause, 'storage', `The stored slice "${slice.name}" cannot be read`);
    }
  }

  private sliceOf(name: string, value: unknown): StoredSlice | undefined {
    const { storage, types } = this.options;
    const clones = !!storage.clones;
    try {
      return { name, ...encode(value, clones, types, MAX_DEPTH - 1) };
    } catch {
      const rest = prune({ [name]: value }, { clones, types, onOmit: this.onOmit }) as State;
      return Object.hasOwn(rest, name) ? { name, ...encode(rest[name], clones, types) } : undefined;
    }
  }
}

function isStoredState(record: unknown): record is StoredState {
  if (!isObject(record)) return false;
  const { format, version, revision, slices, progress = [] } = record;
  return (
    format === FORMAT &&
    Number.isInteger(version) &&
    Number.isInteger(revision) &&
    isListOf(slices, ({ name, json }) => typeof name === 'string' && typeof json === 'string') &&
    isListOf(progress, (entry) => typeof entry[0] === 'string' && Number.isInteger(entry[1]))
  );
}

function isListOf(list: unknown, fits: (item: Record<string, unknown>) => boolean): boolean {
  return Array.isArray(list) && list.every((item) => isObject(item) && fits(item));
}
