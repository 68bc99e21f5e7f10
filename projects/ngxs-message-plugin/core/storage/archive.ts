import { MAX_DEPTH } from '../limits';
import type { State } from '../protocol/endpoint';
import { SyncError, toSyncError } from '../sync-error';
import { decode } from '../values/decode';
import { encode } from '../values/encode';
import { kindOf } from '../values/kind';
import { oncePerPath } from '../values/path';
import { type Omission, prune } from '../values/prune';
import type { ValueType, ValueTypes } from '../values/value-type';
import type { StoredSlice } from './state-storage';

export interface ArchiveOptions {
  readonly version: number;
  readonly migrate?: (state: State, fromVersion: number) => unknown;
  /** The storage keeps attachments. */
  readonly clones: boolean;
  readonly types: ValueTypes;
  readonly report: (error: SyncError) => void;
}

/** Finds the name of each value type in a payload, and perhaps some of the app's own fields. */
const TYPE_NAMES = /"type":\s*("(?:[^"\\]|\\.)*")/g;

/** Turns stored slices into a state of this version, and a state into slices. */
export class Archive {
  private encoded = new Map<string, { readonly value: unknown; readonly slice?: StoredSlice }>();
  private readonly onOmit = oncePerPath(({ code, path, reason }: Omission, postscript) => {
    const message = `The state at ${path} is not stored: it ${reason}.${postscript}`;
    this.options.report(new SyncError(code, message, { path }));
  });

  constructor(readonly options: ArchiveOptions) {}

  /** Throws a `SyncError` unless it can give the whole state. */
  async stateOf(slices: readonly StoredSlice[], version: number): Promise<State> {
    const isOlder = version < this.options.version;
    const entries = slices.map((slice) => [slice.name, this.valueOf(slice, isOlder)] as const);
    return this.migrated(Object.fromEntries(entries), version);
  }

  async migrated(state: State, from: number): Promise<State> {
    const { version, migrate } = this.options;
    if (from === version) return state;
    if (from > version) {
      throw new SyncError(
        'version',
        `The state has version ${from}, and this app only ${version}.`,
      );
    }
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

  slicesOf(state: State): StoredSlice[] {
    this.remember(state);
    return [...this.encoded.values()].flatMap(({ slice }) => slice ?? []);
  }

  /**
   * Notes how each slice of a state is stored. A slice that keeps its reference is not encoded again.
   * Where a record has the same text, `stateOf` gives this value, with the parts that cannot be stored.
   */
  remember(state: State): void {
    const entries = Object.entries(state).map(([name, value]) => {
      const known = this.encoded.get(name);
      const isSame = known && Object.is(known.value, value);
      return [name, isSame ? known : { value, slice: this.sliceOf(name, value) }] as const;
    });
    this.encoded = new Map(entries);
  }

  private valueOf(slice: StoredSlice, isOlder: boolean): unknown {
    // The host's own value is the better one: it still has what the storage cannot hold.
    const known = this.encoded.get(slice.name);
    if (!isOlder && known && isSameSlice(known.slice, slice)) return known.value;
    try {
      const types = isOlder ? lenientTypes(slice, this.options.types) : this.options.types;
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
    const { clones, types } = this.options;
    try {
      return { name, ...encode(value, clones, types, MAX_DEPTH - 1) };
    } catch {
      const rest = prune({ [name]: value }, { clones, types, onOmit: this.onOmit }) as State;
      return Object.hasOwn(rest, name) ? { name, ...encode(rest[name], clones, types) } : undefined;
    }
  }
}

/** Attachments cannot be compared. */
export function isSameSlice(a: StoredSlice | undefined, b: StoredSlice): boolean {
  return a === b || (a?.json === b.json && !b.attachments);
}

/** For `migrate`, a value whose type the app has removed or changed is the data that it was stored as. */
function lenientTypes({ json }: StoredSlice, types: ValueTypes): ValueType[] {
  const names = new Set(Array.from(json.matchAll(TYPE_NAMES), ([, name]) => name));
  return [...names].map((quoted) => {
    const name = JSON.parse(quoted) as string;
    const type = types?.find((one) => one.name === name);
    const revive = (data: unknown): unknown => {
      try {
        return type ? type.decode(data) : data;
      } catch {
        return data;
      }
    };
    return { is: () => false, encode: (value: unknown) => value, ...type, name, decode: revive };
  });
}
