import { EnvironmentInjector, inject, Injectable, NgZone, type OnDestroy } from '@angular/core';
import { watchPage } from '../../browser';
import type { Stop } from '../../core';
import { ConnectionState, ENDPOINT, SETTINGS, TRANSPORT } from '../context';
import { Ngxs } from '../ngxs';

/** Ties the host or child to the life of the injector and of the page. */
@Injectable()
export class SyncRuntime implements OnDestroy {
  private readonly injector = inject(EnvironmentInjector);
  private readonly zone = inject(NgZone);
  private readonly connection = inject(ConnectionState);
  private readonly isCandidate = inject(SETTINGS).role === 'auto';
  /** Built now, so that a wrong setup fails the bootstrap. */
  private readonly parts = this.connection.isInert
    ? undefined
    : { endpoint: inject(ENDPOINT), transport: inject(TRANSPORT), ngxs: inject(Ngxs) };
  private unwatchPage?: Stop;

  /** Starts once the other initializers have had their turn, as they may add ports. */
  boot(): void {
    if (!this.parts) return;
    // Every hook for this comes when NGXS takes no more writes.
    const destroy = this.injector.destroy.bind(this.injector);
    this.injector.destroy = () => {
      this.endHandlers();
      destroy();
    };
    this.zone.runOutsideAngular(() => queueMicrotask(() => this.unwatchPage ?? this.init()));
  }

  init(): void {
    if (!this.parts || this.connection.isClosing) return;
    const { endpoint } = this.parts;
    this.zone.runOutsideAngular(() => {
      if (this.unwatchPage) return endpoint.refresh();
      this.unwatchPage = watchPage({
        hide: (mayReturn) => (mayReturn ? endpoint.stop() : this.close()),
        // A frozen tab cannot host, so it must neither keep that role nor be next in line for it.
        freeze: () => this.isCandidate && endpoint.stop(),
        show: () => endpoint.start(),
      });
      endpoint.start();
    });
  }

  ngOnDestroy(): void {
    this.zone.runOutsideAngular(() => this.close());
  }

  /** What they leave half done, such as a `loading` flag, would stay so wherever the state lives on. */
  private endHandlers(): void {
    const { connection } = this;
    if (connection.isClosing) return;
    connection.isClosing = true;
    if (connection.hasPeers || connection.isStored) this.parts?.ngxs.running.end(() => true);
  }

  private close(): void {
    this.endHandlers();
    this.unwatchPage?.();
    this.parts?.endpoint.stop();
    this.parts?.transport.dispose?.();
  }
}
