import { checkOptions, isObject, ofType, type StateStorage } from '../../../core';

/** The options of `withPersistence`. */
export interface PersistenceOptions {
  /** Names what is stored. Default: the relay's room, or else `broadcastChannelName`. */
  name?: string;
  /** Raise it when the shape of the stored state changes. Default: 0. */
  version?: number;
  /** Turns the state of an earlier `version` into today's. It may return a promise. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows its state's type
  migrate?: (state: any, fromVersion: number) => unknown;
  /** Fields that are shared and never stored, such as `'session.token'`. The paths are those of `localFields`. */
  omit?: readonly string[];
  /** Gives each field that a stored slice lacks its value from the state's defaults. Default: false. */
  fillDefaults?: boolean;
  /** Gives the state to start from when nothing is stored, and is not called otherwise. */
  initial?: () => object | undefined | Promise<object | undefined>;
  /** Default: IndexedDB. */
  storage?: StateStorage;
}

export function checkPersistenceOptions(given: unknown): PersistenceOptions {
  return checkOptions<PersistenceOptions>(given, {
    name: [(value) => typeof value === 'string' && value !== '', 'a text that is not empty'],
    version: [
      (value) => Number.isSafeInteger(value) && Number(value) >= 0,
      'a whole number from 0',
    ],
    migrate: ofType('function'),
    omit: [
      (paths) => Array.isArray(paths) && paths.every((path) => typeof path === 'string'),
      `an array of paths, such as 'session.token'`,
    ],
    fillDefaults: ofType('boolean'),
    initial: ofType('function'),
    storage: [
      (value) =>
        isObject(value) && ['read', 'write'].every((name) => typeof value[name] === 'function'),
      'an object with read() and write()',
    ],
  });
}
