import { inject, Injectable } from '@angular/core';
import { ConnectionState, injectLazily } from '../context';
import { ENGINE } from './engine';

/** Controls a host's syncing. Most apps need only `SyncConnection`. */
@Injectable()
export class HostHandler {
  private readonly initEngine = injectInit();

  /** Starts syncing, which the plugin does for you. Called again, it has every child resync. */
  init(): void {
    this.initEngine();
  }
}

/** Controls a child's syncing. Most apps need only `SyncConnection`. */
@Injectable()
export class ChildHandler {
  private readonly initEngine = injectInit();

  /** Starts syncing, which the plugin does for you. Called again, it resyncs this child. */
  init(): void {
    this.initEngine();
  }
}

function injectInit(): () => void {
  const { isInert } = inject(ConnectionState);
  const engine = injectLazily(ENGINE);
  return () => {
    if (!isInert) engine().init();
  };
}
