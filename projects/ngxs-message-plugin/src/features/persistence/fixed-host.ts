import {
  DestroyRef,
  type EnvironmentProviders,
  inject,
  NgZone,
  type Provider,
} from '@angular/core';
import { isPrerendering, onActivation } from '../../../browser';
import type { Endpoint } from '../../../core';
import { beforeStates, ConnectionState, ENDPOINT, TRANSPORT, waitAtBootstrap } from '../../context';
import { HOST_SIDE } from '../../host';
import { type Persistence, PERSISTENCE } from './persistence';

/** For an app that is always the host. It runs no action and serves no child until it has its state. */
export function provideRestoringHost(): (Provider | EnvironmentProviders)[] {
  return [
    beforeStates(() => {
      if (inject(PERSISTENCE)) inject(ConnectionState).observer.status('connecting');
    }),
    {
      provide: ENDPOINT,
      useFactory() {
        const persistence = inject(PERSISTENCE);
        return persistence ? new RestoringHost(persistence) : inject(HOST_SIDE).host;
      },
    },
    waitAtBootstrap(() =>
      inject(PERSISTENCE) ? (inject(ENDPOINT) as RestoringHost).started : undefined,
    ),
  ];
}

class RestoringHost implements Endpoint {
  /** The state is loaded, or that has taken too long. */
  readonly started: Promise<void>;
  private phase: 'loading' | 'ready' | 'has run' = 'loading';
  private isWanted = false;

  private readonly side = inject(HOST_SIDE);
  private readonly needsRoom = !!inject(TRANSPORT).hasRooms;
  private readonly zone = inject(NgZone);
  private readonly connection = inject(ConnectionState);

  constructor(private readonly persistence: Persistence) {
    // Until a prerendered page is shown, the page that links to it is the host.
    const stopWatching = onActivation(() => {
      if (!this.needsRoom && persistence.isSaving) persistence.roomChanged('held');
    });
    inject(DestroyRef).onDestroy(stopWatching);
    this.started = persistence.load(this.side).then(() => {
      if (persistence.keeper.mayServe) this.becomeReady();
      else void persistence.keeper.whenReady().then(() => this.becomeReady());
    });
  }

  start(): void {
    const { persistence } = this;
    const mustWait = this.needsRoom || isPrerendering();
    this.isWanted = true;
    if (this.phase === 'loading' || persistence.isSaving) return;
    const hasRun = this.phase === 'has run';
    this.phase = 'has run';
    if (hasRun) persistence.keeper.resume(mustWait);
    else persistence.keeper.begin(mustWait);
    this.side.host.start();
  }

  stop(): void {
    this.isWanted = false;
    this.persistence.stepDown();
    this.side.host.stop();
  }

  refresh(): void {
    this.side.host.refresh();
  }

  reconnect(): void {
    if (this.persistence.isSaving) this.side.host.reconnect();
  }

  async flush(): Promise<void> {
    await this.started;
    const { failure } = this.persistence.keeper;
    if (this.phase === 'loading' && failure) throw failure;
    await this.side.host.flush();
  }

  private becomeReady(): void {
    if (this.connection.isClosing) return;
    this.phase = 'ready';
    if (this.isWanted) this.zone.runOutsideAngular(() => this.start());
  }
}
