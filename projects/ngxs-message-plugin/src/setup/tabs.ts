import { type EnvironmentProviders, inject, type Type } from '@angular/core';
import type { StateToken } from '@ngxs/store';
import { checkOptions, invalid, isObject, type Rule, SyncError } from '../../core';
import {
  beforeStates,
  type Config,
  type MessagePluginFeature,
  StartUp,
  waitAtBootstrap,
} from '../context';
import {
  type LocalWritesOptions,
  localWritesRules,
  provideLocalFields,
  provideStartUpGate,
} from '../features/local-writes';
import { matcherOf, Ngxs } from '../ngxs';
import { provideCommon } from './common-providers';
import { resolveSettings, RULES, STATES } from './config';
import { EarlyRules } from './early-rules';
import { ENGINE } from './engine';
import { TABS_WRITES, TabsLoader } from './tabs-loader';

/**
 * The options of `withNgxsTabs`: those of `withLocalWrites`, and those of `Config` that choose
 * neither the transport nor the states.
 */
export interface TabsOptions
  extends
    LocalWritesOptions,
    Omit<Config, 'messageHandler' | 'origin' | 'sharedStates' | 'localStates'> {}

const NOT_FOR_TABS = ['messageHandler', 'origin', 'sharedStates', 'localStates'];

/**
 * Shares the listed states among the tabs of an app, and keeps every other state in its own tab. Put
 * it inside `provideStore(...)` or after it. Most of its code is loaded after the page.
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
  if ([options, ...features].some(isLocalWrites)) {
    const message =
      'withNgxsTabs() has local writes already. Give it the options of withLocalWrites().';
    throw new SyncError('config', message);
  }
  if (isObject(options) && 'ɵprovide' in options) {
    throw new SyncError('config', 'withNgxsTabs() takes options before its features. Pass {}.');
  }
  const { hostActions, allowWrite, localFields, ...config } = checkTabsOptions(options);
  const localWrites = { hostActions, allowWrite, localFields };
  const settings = resolveSettings('auto', { ...config, sharedStates: [...sharedStates] });
  const needsEngine = matcherOf([...(hostActions ?? []), ...(config.mirrorActions ?? [])]);
  const role = [
    { provide: EarlyRules, useFactory: () => new EarlyRules(matcherOf(hostActions)) },
    StartUp,
    TabsLoader,
    { provide: TABS_WRITES, useValue: localWrites },
    { provide: ENGINE, useExisting: TabsLoader },
    beforeStates(() => inject(Ngxs).follow(inject(EarlyRules))),
    provideLocalFields(localWrites),
    provideStartUpGate(({ type }, isShared) => isShared || needsEngine(type)),
    waitAtBootstrap(() => inject(StartUp).ended),
  ];
  return provideCommon(settings, role, features);
}

function isLocalWrites(feature: unknown): boolean {
  return isObject(feature) && feature['ɵname'] === 'withLocalWrites';
}

function checkTabsOptions(options: unknown): TabsOptions {
  const rules = Object.entries({ ...localWritesRules(), ...RULES });
  const applicable = rules.filter(([name]) => !NOT_FOR_TABS.includes(name));
  return checkOptions(options, Object.fromEntries(applicable) as Record<keyof TabsOptions, Rule>);
}
