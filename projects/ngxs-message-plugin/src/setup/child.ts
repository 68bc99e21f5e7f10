import type { EnvironmentProviders } from '@angular/core';
import { seekWindow } from '../../browser';
import { provideChild } from '../child';
import type { Config, MessagePluginFeature } from '../context';
import { provideFormSupport } from '../features/forms';
import { resolveSettings } from './config';
import { provideWholeRole } from './whole-role';

/** `withNgxsMessagePlugin(false, ...)`, with no code of the other roles in the bundle. */
export function withNgxsChild(
  config?: Config,
  ...features: MessagePluginFeature[]
): EnvironmentProviders {
  const parts = [provideChild(), provideFormSupport()];
  return provideWholeRole(resolveSettings('child', config), seekWindow, parts, features);
}
