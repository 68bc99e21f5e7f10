import { type ModuleWithProviders, NgModule } from '@angular/core';
import type { Config } from './config';
import { withNgxsMessagePlugin } from './providers';

/** `withNgxsMessagePlugin` for apps built on modules. Import it in the root module. */
@NgModule()
export class NgxsMessagePluginModule {
  /** Makes this app the host. */
  static forRoot(config?: Config): ModuleWithProviders<NgxsMessagePluginModule> {
    return { ngModule: NgxsMessagePluginModule, providers: [withNgxsMessagePlugin(true, config)] };
  }

  /** Makes this app a child. */
  static forChild(config?: Config): ModuleWithProviders<NgxsMessagePluginModule> {
    return { ngModule: NgxsMessagePluginModule, providers: [withNgxsMessagePlugin(false, config)] };
  }

  /** Has the tabs of this app elect a host. */
  static forAuto(config?: Config): ModuleWithProviders<NgxsMessagePluginModule> {
    return {
      ngModule: NgxsMessagePluginModule,
      providers: [withNgxsMessagePlugin('auto', config)],
    };
  }
}
