import { InjectionToken } from '@angular/core';

/** The part of the plugin that talks to other windows, as the services that an app injects see it. */
export interface Engine {
  /** Is called once, as the app's injector is set up. */
  boot(): void;
  /** Starts syncing. Called again, it resyncs. */
  init(): void;
  reconnect(): void;
  flush(): Promise<void>;
}

/** An inert plugin never calls it. */
export const ENGINE = new InjectionToken<Engine>('ENGINE');
