import type { EnvironmentProviders } from '@angular/core';
import { seekWindow } from '../../browser';
import { provideChild } from '../child';
import type { Config, MessagePluginFeature } from '../context';
import { provideFormSupport } from '../features/forms';
import { resolveSettings } from './config';
import { provideWholeRole } from './whole-role';

/**
 * Makes this app a child: it mirrors a host's state, and sends the host its actions. Put it inside
 * `provideStore(...)` or after it.
 */
export function withNgxsChild(
  config?: Config,
  ...features: MessagePluginFeature[]
): EnvironmentProviders {
  const parts = [provideChild(), provideFormSupport()];
  return provideWholeRole(resolveSettings('child', config), seekWindow, parts, features);
}
