import { InjectionToken } from '@angular/core';
import type { ActionDef } from '@ngxs/store';
import type {
  Endpoint,
  Ledger,
  LocalFields,
  StateStorage,
  Transport,
  ValueTypes,
} from '../../core';
import type { Settings } from './settings';

/** A multi token of the action classes that the host restores. Each value is a class or an array. */
export const KNOWN_ACTIONS = new InjectionToken<readonly (ActionDef | readonly ActionDef[])[]>(
  'KNOWN_ACTIONS',
);

/** Another name for `KNOWN_ACTIONS`. */
export const KNOWN_ACTION = KNOWN_ACTIONS;

export const SETTINGS = new InjectionToken<Settings>('SETTINGS');
export const TYPES = new InjectionToken<ValueTypes>('TYPES', { factory: () => undefined });
export const TRANSPORT = new InjectionToken<Transport>('TRANSPORT');

/** The host, the child or the candidate that this app is. */
export const ENDPOINT = new InjectionToken<Endpoint>('ENDPOINT');

/** Only a host with local writes or persistence has one. */
export const LEDGER = new InjectionToken<Ledger>('LEDGER');

/** With no `localFields`, a window shares each of its shared slices whole. */
export const LOCAL_FIELDS = new InjectionToken<LocalFields>('LOCAL_FIELDS', {
  factory: () => ({ omitFrom: (state) => state, addTo: (shared) => shared }),
});

/** Where `withPersistence` was told to keep its record. */
export const RECORD_OPTIONS = new InjectionToken<{ storage?: StateStorage; name?: string }>(
  'RECORD_OPTIONS',
);

/** The persistence `name`, unless that is the default. */
export const STORE_NAME = new InjectionToken<string>('STORE_NAME', { factory: () => '' });
