import { EnvironmentInjector, inject, Injectable, NgZone, type OnDestroy } from '@angular/core';
import type { Endpoint, Stop, Transport } from '../core';
import { ENDPOINT, TRANSPORT } from './endpoints';
import { isServer } from './is-server';
import { watchPage } from './page-lifecycle';
import { SETTINGS } from './tokens';

interface Running {
  readonly endpoint: Endpoint;
  readonly transport: Transport;
  readonly unwatchPage: Stop;
}

/** Ties the host or child to the life of the injector and of the page. */
@Injectable()
export class SyncRuntime implements OnDestroy {
  private readonly injector = inject(EnvironmentInjector);
  private readonly zone = inject(NgZone);
  private readonly inert = isServer();
  private readonly isCandidate = inject(SETTINGS).role === 'auto';
  private running?: Running;

  /**
   * Builds the endpoint now, so that a wrong setup fails the bootstrap, and starts it once the
   * other initializers have had their turn, as they may add ports.
   */
  boot(): void {
    if (this.inert) return;
    this.injector.get(ENDPOINT);
    this.zone.runOutsideAngular(() => queueMicrotask(() => this.running ?? this.init()));
  }

  init(): void {
    if (this.inert || this.injector.destroyed) return;
    this.zone.runOutsideAngular(() => {
      if (this.running) this.running.endpoint.refresh();
      else this.start();
    });
  }

  ngOnDestroy(): void {
    this.zone.runOutsideAngular(() => this.end());
  }

  private start(): void {
    const endpoint = this.injector.get(ENDPOINT);
    const unwatchPage = watchPage({
      hide: (mayReturn) => (mayReturn ? endpoint.stop() : this.end()),
      // A frozen tab cannot host, so it must neither keep that role nor be next in line for it.
      freeze: () => this.isCandidate && endpoint.stop(),
      show: () => endpoint.start(),
    });
    this.running = { endpoint, unwatchPage, transport: this.injector.get(TRANSPORT) };
    endpoint.start();
  }

  private end(): void {
    const { running } = this;
    this.running = undefined;
    running?.unwatchPage();
    running?.endpoint.stop();
    running?.transport.dispose?.();
  }
}
