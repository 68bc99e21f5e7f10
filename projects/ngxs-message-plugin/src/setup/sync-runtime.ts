import { inject, Injectable, NgZone, type OnDestroy } from '@angular/core';
import { watchPage } from '../../browser';
import type { Stop } from '../../core';
import { OWN_WRITES } from '../child';
import { ConnectionState, ENDPOINT, SETTINGS, TRANSPORT } from '../context';
import type { Engine } from './engine';
import { Shutdown } from './shutdown';

/** Ties the host or child to the life of the injector and of the page. */
@Injectable()
export class SyncRuntime implements Engine, OnDestroy {
  private readonly zone = inject(NgZone);
  private readonly connection = inject(ConnectionState);
  private readonly isCandidate = inject(SETTINGS).role === 'auto';
  private readonly endpoint = inject(ENDPOINT);
  private readonly transport = inject(TRANSPORT);
  private readonly ownWrites = inject(OWN_WRITES, { optional: true });
  private readonly shutdown = inject(Shutdown);
  private unwatchPage?: Stop;

  constructor() {
    this.ownWrites?.attach();
  }

  /** Starts once the other initializers have had their turn, as they may add ports. */
  boot(): void {
    const initOnce = (): void => {
      if (!this.unwatchPage) this.init();
    };
    this.zone.runOutsideAngular(() => queueMicrotask(initOnce));
  }

  init(): void {
    if (this.connection.isClosing) return;
    const { endpoint } = this;
    this.zone.runOutsideAngular(() => {
      if (this.unwatchPage) return endpoint.refresh();
      this.unwatchPage = watchPage({
        hide: (mayReturn) => (mayReturn ? endpoint.stop() : this.close()),
        freeze: () => {
          // A frozen tab cannot host, so it must neither keep that role nor be next in line for it.
          if (this.isCandidate) endpoint.stop();
        },
        show: () => endpoint.start(),
      });
      endpoint.start();
    });
  }

  reconnect(): void {
    // One that has not started yet will ask for its token and its room anyway.
    if (this.unwatchPage) this.zone.runOutsideAngular(() => this.endpoint.reconnect());
  }

  async flush(): Promise<void> {
    const obstacle = this.ownWrites?.send();
    if (obstacle) throw obstacle;
    await this.endpoint.flush();
  }

  ngOnDestroy(): void {
    this.zone.runOutsideAngular(() => this.close());
  }

  private close(): void {
    this.shutdown.begin();
    this.unwatchPage?.();
    this.endpoint.stop();
    this.transport.dispose?.();
  }
}
