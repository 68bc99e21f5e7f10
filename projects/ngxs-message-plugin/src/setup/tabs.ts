import type { EnvironmentProviders, Type } from '@angular/core';
import type { StateToken } from '@ngxs/store';
import { checkOptions, invalid, isObject, type Rule, SyncError } from '../../core';
import type { Config, MessagePluginFeature } from '../context';
import {
  LocalWritesFeature,
  type LocalWritesOptions,
  localWritesRules,
} from '../features/local-writes';
import { RULES, STATES } from './config';
import { provideAuto } from './providers';

/** Those of `withLocalWrites`, and those of `Config` that do not choose the transport or the states. */
export interface TabsOptions
  extends
    LocalWritesOptions,
    Omit<Config, 'messageHandler' | 'origin' | 'sharedStates' | 'localStates'> {}

const NOT_FOR_TABS = ['messageHandler', 'origin', 'sharedStates', 'localStates'];

/**
 * Shares the listed states among the tabs of an app, and keeps every other state in its own tab. Put
 * it inside `provideStore(...)` or after it.
 * @param sharedStates top-level states, as classes, tokens or names
 */
export function withNgxsTabs(
  sharedStates: readonly (Type<unknown> | StateToken<unknown> | string)[],
  options: TabsOptions = {},
  ...features: MessagePluginFeature[]
): EnvironmentProviders {
  const [isListOfStates, expected] = STATES;
  if (!isListOfStates(sharedStates)) {
    throw invalid('The first argument of withNgxsTabs()', expected, sharedStates);
  }
  if ([options, ...features].some((feature) => feature instanceof LocalWritesFeature)) {
    const message =
      'withNgxsTabs() has local writes already. Give it the options of withLocalWrites().';
    throw new SyncError('config', message);
  }
  if (isObject(options) && 'ɵprovide' in options) {
    throw new SyncError('config', 'withNgxsTabs() takes options before its features. Pass {}.');
  }
  const { hostActions, allowWrite, localFields, ...config } = checkTabsOptions(options);
  const localWrites = new LocalWritesFeature({ hostActions, allowWrite, localFields }, () => true);
  return provideAuto({ ...config, sharedStates: [...sharedStates] }, [localWrites, ...features]);
}

function checkTabsOptions(options: unknown): TabsOptions {
  const rules = Object.entries({ ...localWritesRules(), ...RULES });
  const applicable = rules.filter(([name]) => !NOT_FOR_TABS.includes(name));
  return checkOptions(options, Object.fromEntries(applicable) as Record<keyof TabsOptions, Rule>);
}
