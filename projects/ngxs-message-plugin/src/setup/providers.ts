import type { EnvironmentProviders } from '@angular/core';
import { acceptWindows, seekWindow } from '../../browser';
import { invalid } from '../../core';
import { provideChild } from '../child';
import type { Config, MessagePluginFeature } from '../context';
import { provideElection } from '../election';
import { provideFormSupport } from '../features/forms';
import { provideHost } from '../host';
import { provideCommon } from './common-providers';
import { resolveSettings } from './config';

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
  return provideAuto(config, features);
}

/** For tabs that elect a host. */
export function provideAuto(
  config: Config | undefined,
  features: readonly MessagePluginFeature[],
): EnvironmentProviders {
  const parts = [provideElection(), provideFormSupport()];
  return provideCommon(resolveSettings('auto', config), seekWindow, parts, features);
}

/** `withNgxsMessagePlugin(true, ...)`, with no code of the other roles in the bundle. */
export function withNgxsHost(
  config?: Config,
  ...features: MessagePluginFeature[]
): EnvironmentProviders {
  return provideCommon(resolveSettings('host', config), acceptWindows, provideHost(), features);
}

/** `withNgxsMessagePlugin(false, ...)`, with no code of the other roles in the bundle. */
export function withNgxsChild(
  config?: Config,
  ...features: MessagePluginFeature[]
): EnvironmentProviders {
  const parts = [provideChild(), provideFormSupport()];
  return provideCommon(resolveSettings('child', config), seekWindow, parts, features);
}
