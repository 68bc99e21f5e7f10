import type { EnvironmentProviders } from '@angular/core';
import { acceptWindows } from '../../browser';
import type { Config, MessagePluginFeature } from '../context';
import { provideHost } from '../host';
import { resolveSettings } from './config';
import { provideWholeRole } from './whole-role';

/** `withNgxsMessagePlugin(true, ...)`, with no code of the other roles in the bundle. */
export function withNgxsHost(
  config?: Config,
  ...features: MessagePluginFeature[]
): EnvironmentProviders {
  return provideWholeRole(resolveSettings('host', config), acceptWindows, provideHost(), features);
}
