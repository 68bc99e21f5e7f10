import { checkOptions, isObject, ofType, type StateStorage } from '../../../core';

export interface PersistenceOptions {
  /** Names what is stored. Default: the relay's room, or else `broadcastChannelName`. */
  name?: string;
  /** Raise it when the shape of the stored state changes. Default: 0. */
  version?: number;
  /** Turns the state of an earlier `version` into today's. It may return a promise. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows its state's type
  migrate?: (state: any, fromVersion: number) => unknown;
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
    storage: [
      (value) =>
        isObject(value) && ['read', 'write'].every((name) => typeof value[name] === 'function'),
      'an object with read() and write()',
    ],
  });
}
