import { type EnvironmentProviders, inject, NgZone, type Provider } from '@angular/core';
import { type Endpoint, toSyncError } from '../../../core';
import {
  beforeStates,
  ConnectionState,
  ENDPOINT,
  LOCAL_FIELDS,
  Locality,
  waitAtBootstrap,
} from '../../context';
import { HOST_SIDE, WRITE_RECEIVER } from '../../host';
import { ActionFeed, Ngxs } from '../../ngxs';
import { type Persistence, PERSISTENCE } from './persistence';
import { recordOf, type Restored } from './succession';

/** Dispatched after the stored state is in, so that devtools and other plugins see it. */
const RESTORED = '[Message plugin] Restored';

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
      inject(PERSISTENCE) ? (inject(ENDPOINT) as RestoringHost).restored : undefined,
    ),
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
    const progress = inject(WRITE_RECEIVER, { optional: true })?.log.progress;
    this.restored = persistence.restore().then((restored) => {
      if (this.connection.isClosing) return;
      const isTaken = this.take(restored);
      this.isRestored = true;
      persistence.begin(isTaken ? restored.base : undefined, progress);
      if (this.isWanted) this.zone.runOutsideAngular(() => this.start());
    });
  }

  start(): void {
    this.isWanted = true;
    if (this.isRestored) this.side.host.start();
  }

  stop(): void {
    this.isWanted = false;
    this.persistence.saveAsPageGoes();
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
    const record = recordOf(restored.base);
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
    this.side.hold(Object.keys(state));
    this.side.host.inherit({ progress: new Map(record.progress) });
    const action = { type: RESTORED };
    this.feed.hidden.add(action);
    this.ngxs.announce(action);
    return true;
  }
}
