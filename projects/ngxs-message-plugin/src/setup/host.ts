import type { EnvironmentProviders } from '@angular/core';
import { acceptWindows } from '../../browser';
import type { Config, MessagePluginFeature } from '../context';
import { provideHost } from '../host';
import { resolveSettings } from './config';
import { provideWholeRole } from './whole-role';

/**
 * Makes this app the host: it owns the state that its popups, iframes or other children share. Put it
 * inside `provideStore(...)` or after it.
 */
export function withNgxsHost(
  config?: Config,
  ...features: MessagePluginFeature[]
): EnvironmentProviders {
  return provideWholeRole(resolveSettings('host', config), acceptWindows, provideHost(), features);
}
