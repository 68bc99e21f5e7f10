import { inject, Injectable } from '@angular/core';
import { SyncRuntime } from './sync-runtime';

@Injectable()
export class HostHandler {
  private readonly runtime = inject(SyncRuntime);

  /** Starts syncing, which the plugin does for you. Called again, it has every child resync. */
  init(): void {
    this.runtime.init();
  }
}

@Injectable()
export class ChildHandler {
  private readonly runtime = inject(SyncRuntime);

  /** Starts syncing, which the plugin does for you. Called again, it resyncs this child. */
  init(): void {
    this.runtime.init();
  }
}
