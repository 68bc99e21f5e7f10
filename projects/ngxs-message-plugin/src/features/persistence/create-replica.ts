import { inject } from '@angular/core';
import {
  Archive,
  type FieldPaths,
  isPlainObject,
  type KeptStore,
  LocalFieldsByPath,
  Replica,
  Schema,
  type State,
  toSyncError,
  withSlicesOf,
} from '../../../core';
import { ConnectionState, SETTINGS, TYPES } from '../../context';
import { Ngxs } from '../../ngxs';
import { fillLazyStates, withDefaults } from './fill-defaults';
import type { PersistenceOptions } from './options';

export interface CheckedOptions extends PersistenceOptions {
  readonly omitted?: FieldPaths;
}

/** Applies the options that say what a stored state means. */
export function createReplica(
  { version = 0, migrate, omitted: paths, fillDefaults, initial }: CheckedOptions,
  store: KeptStore,
  clones: boolean,
): Replica {
  const connection = inject(ConnectionState);
  const isShared = (slice: string): boolean => store.isShared(slice);
  const defaults = (): State => store.defaults();
  const archive = new Archive({
    version,
    migrate,
    clones,
    types: inject(TYPES),
    report: (error) => connection.reportOnce(error),
  });
  const omitted = paths && new LocalFieldsByPath({ paths, isShared, defaults });
  if (fillDefaults) {
    fillLazyStates(inject(Ngxs), isShared, (added) => added);
  } else if (omitted) {
    fillLazyStates(inject(Ngxs), isShared, (added, current) => {
      const restored = withSlicesOf(current, Object.keys(added), {});
      return omitted.addTo(restored, {});
    });
  }
  const schema = new Schema({
    archive,
    store,
    omitted,
    complete: fillDefaults ? (state) => withDefaults(state, defaults()) : undefined,
    initial: initial && (() => callInitial(initial)),
  });
  return new Replica({ schema, appVersion: inject(SETTINGS).appVersion });
}

async function callInitial(initial: () => unknown): Promise<State | undefined> {
  try {
    const state = (await initial()) ?? undefined;
    if (state === undefined || isPlainObject(state)) return state;
    throw new TypeError('it must return the state, or undefined');
  } catch (cause) {
    throw toSyncError(cause, 'storage', '"initial" failed');
  }
}
