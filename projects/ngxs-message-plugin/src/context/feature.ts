import type { EnvironmentProviders, Provider } from '@angular/core';
import { invalid, isObject } from '../../core';
import type { Settings } from './settings';

/** An optional part of the plugin, made by one of this package's `with...()` functions. */
export interface MessagePluginFeature {
  readonly ɵprovide: (...internal: never[]) => unknown;
}

/** What a `MessagePluginFeature` is inside. */
export interface FeatureMaker {
  readonly ɵname?: string;
  readonly ɵprovide: (settings: Settings) => (Provider | EnvironmentProviders)[];
}

export function provideFeature(
  feature: unknown,
  settings: Settings,
): (Provider | EnvironmentProviders)[] {
  if (isObject(feature) && typeof feature['ɵprovide'] === 'function') {
    return (feature as unknown as FeatureMaker).ɵprovide(settings);
  }
  throw invalid('Each argument after the config', 'a feature of this package', feature);
}
