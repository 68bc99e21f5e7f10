import type { EnvironmentProviders, Provider } from '@angular/core';
import { invalid, isObject } from '../../core';
import type { Settings } from '../context';

/** An optional part of the plugin, made by one of this package's `with...()` functions. */
export interface MessagePluginFeature {
  readonly ɵproviders: (role: Settings['role']) => (Provider | EnvironmentProviders)[];
}

export function provideFeature(
  feature: unknown,
  role: Settings['role'],
): (Provider | EnvironmentProviders)[] {
  if (isObject(feature) && typeof feature['ɵproviders'] === 'function') {
    return (feature as unknown as MessagePluginFeature).ɵproviders(role);
  }
  throw invalid('Each argument after the config', 'a feature of this package', feature);
}
