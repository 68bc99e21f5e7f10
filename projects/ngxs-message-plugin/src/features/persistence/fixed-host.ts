import { LOCATION_INITIALIZED } from '@angular/common';
import {
  type EnvironmentProviders,
  inject,
  NgZone,
  provideAppInitializer,
  type Provider,
} from '@angular/core';
import { type Endpoint, toSyncError } from '../../../core';
import { beforeStates, ConnectionState, ENDPOINT, LOCAL_FIELDS, Locality } from '../../context';
import { HOST_SIDE } from '../../host';
import { ActionFeed, Ngxs } from '../../ngxs';
import { type Persistence, PERSISTENCE, recordOf, type Restored } from './persistence';

/** Dispatched after the stored state is in, so that devtools and other plugins see it. */
const RESTORED = '[Message plugin] Restored';

/** For an app that is always the host. It runs no action and serves no child until it has its state. */
export function provideRestoringHost(): (Provider | EnvironmentProviders)[] {
  const whenRestored = (): Promise<void> =>
    inject(PERSISTENCE) ? (inject(ENDPOINT) as RestoringHost).restored : Promise.resolve();
  return [
    beforeStates(
      () => inject(PERSISTENCE) && inject(ConnectionState).observer.status('connecting'),
    ),
    {
      provide: ENDPOINT,
      useFactory() {
        const persistence = inject(PERSISTENCE);
        return persistence ? new RestoringHost(persistence) : inject(HOST_SIDE).host;
      },
    },
    provideAppInitializer(whenRestored),
    // A blocking first navigation runs its guards among the initializers, and waits only for this.
    { provide: LOCATION_INITIALIZED, useFactory: whenRestored },
  ];
}

class RestoringHost implements Endpoint {
  readonly restored: Promise<void>;
  private isRestored = false;
  private isWanted = false;

  private readonly side = inject(HOST_SIDE);
  private readonly ngxs = inject(Ngxs);
  private readonly feed = inject(ActionFeed);
  private readonly zone = inject(NgZone);
  private readonly connection = inject(ConnectionState);
  private readonly localFields = inject(LOCAL_FIELDS);

  constructor(private readonly persistence: Persistence) {
    inject(Locality).addActions(RESTORED);
    persistence.hostStore = this.side.store;
    this.restored = persistence.restore().then((restored) => {
      if (this.connection.isClosing) return;
      if (this.take(restored)) persistence.startSaving(restored.footing);
      this.isRestored = true;
      persistence.gate.open();
      if (this.isWanted) this.zone.runOutsideAngular(() => this.start());
    });
  }

  start(): void {
    this.isWanted = true;
    if (this.isRestored) this.side.host.start();
  }

  stop(): void {
    this.isWanted = false;
    this.persistence.part();
    this.side.host.stop();
  }

  refresh(): void {
    this.side.host.refresh();
  }

  async flush(): Promise<void> {
    await this.restored;
    await this.side.host.flush();
  }

  private take(restored: Restored): boolean {
    const { state } = restored;
    const record = recordOf(restored);
    if (!state || !record) return true;
    const { current } = this.ngxs.state;
    try {
      this.ngxs.state.replace({ ...current, ...this.localFields.addTo(state, current) });
    } catch (cause) {
      this.connection.reportOnce(
        toSyncError(cause, 'config', 'The store rejected the stored state'),
      );
      return false;
    }
    for (const slice of Object.keys(state)) this.side.rules.held.add(slice);
    this.persistence.takeProgress(record);
    const action = { type: RESTORED };
    this.feed.hidden.add(action);
    this.ngxs.announce(action);
    return true;
  }
}
