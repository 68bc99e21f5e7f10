import { type ModuleWithProviders, NgModule } from '@angular/core';
import type { Config, MessagePluginFeature } from '../context';
import { withNgxsChild, withNgxsHost, withNgxsMessagePlugin } from './providers';

/** `withNgxsMessagePlugin` for apps built on modules. Import it in the root module. */
@NgModule()
export class NgxsMessagePluginModule {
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
