import { InjectionToken } from '@angular/core';
import type { ActionDef } from '@ngxs/store';
import type { Settings } from './config';
import { ownOrigin } from './transports/origins';

/** A multi token of the action classes that the host restores. Each value is a class or an array. */
export const KNOWN_ACTIONS = new InjectionToken<readonly (ActionDef | readonly ActionDef[])[]>(
  'KNOWN_ACTIONS',
);

/** Another name for `KNOWN_ACTIONS`. */
export const KNOWN_ACTION = KNOWN_ACTIONS;

/** The `origin` option as a token, for an origin that is only known at run time. */
export const ALLOWED_ORIGIN = new InjectionToken<string | readonly string[]>('ALLOWED_ORIGIN', {
  factory: () => ownOrigin() ?? [],
});

export const SETTINGS = new InjectionToken<Settings>('SETTINGS');
