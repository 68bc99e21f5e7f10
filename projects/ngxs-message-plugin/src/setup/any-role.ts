import type { EnvironmentProviders } from '@angular/core';
import { seekWindow } from '../../browser';
import { invalid } from '../../core';
import type { Config, MessagePluginFeature } from '../context';
import { provideElection } from '../election';
import { provideFormSupport } from '../features/forms';
import { withNgxsChild } from './child';
import { resolveSettings } from './config';
import { withNgxsHost } from './host';
import { provideWholeRole } from './whole-role';

/**
 * Shares the store with other windows. Put it inside `provideStore(...)` or after it.
 * @param role `true` for the host, `false` for a child, `'auto'` for tabs that elect a host
 */
export function withNgxsMessagePlugin(
  role: boolean | 'auto',
  config?: Config,
  ...features: MessagePluginFeature[]
): EnvironmentProviders {
  if (role === true) return withNgxsHost(config, ...features);
  if (role === false) return withNgxsChild(config, ...features);
  if (role !== 'auto') throw invalid('The role', `true (host), false (child) or 'auto'`, role);
  const parts = [provideElection(), provideFormSupport()];
  return provideWholeRole(resolveSettings('auto', config), seekWindow, parts, features);
}
