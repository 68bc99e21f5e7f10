import { type ModuleWithProviders, NgModule, type Type } from '@angular/core';
import type { StateToken } from '@ngxs/store';
import type { Config, MessagePluginFeature } from '../context';
import { withNgxsMessagePlugin } from './any-role';
import { withNgxsChild } from './child';
import { withNgxsHost } from './host';
import { type TabsOptions, withNgxsTabs } from './tabs';

/** `withNgxsMessagePlugin` for apps built on modules. Import it in the root module. */
@NgModule()
export class NgxsMessagePluginModule {
  /** Shares the listed states among the tabs of this app, as `withNgxsTabs` does. */
  static forTabs(
    sharedStates: readonly (Type<unknown> | StateToken<unknown> | string)[],
    options?: TabsOptions,
    ...features: MessagePluginFeature[]
  ): ModuleWithProviders<NgxsMessagePluginModule> {
    return {
      ngModule: NgxsMessagePluginModule,
      providers: [withNgxsTabs(sharedStates, options, ...features)],
    };
  }

  /** Makes this app the host. */
  static forRoot(
    config?: Config,
    ...features: MessagePluginFeature[]
  ): ModuleWithProviders<NgxsMessagePluginModule> {
    return { ngModule: NgxsMessagePluginModule, providers: [withNgxsHost(config, ...features)] };
  }

  /** Makes this app a child. */
  static forChild(
    config?: Config,
    ...features: MessagePluginFeature[]
  ): ModuleWithProviders<NgxsMessagePluginModule> {
    return { ngModule: NgxsMessagePluginModule, providers: [withNgxsChild(config, ...features)] };
  }

  /** Has the tabs of this app elect a host. */
  static forAuto(
    config?: Config,
    ...features: MessagePluginFeature[]
  ): ModuleWithProviders<NgxsMessagePluginModule> {
    return {
      ngModule: NgxsMessagePluginModule,
      providers: [withNgxsMessagePlugin('auto', config, ...features)],
    };
  }
}
