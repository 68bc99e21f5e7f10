/*
 * Loads the engine of `withNgxsTabs` after the page, and stands in for it until then.
 *
 * 1. The import starts as the app's injector is set up. Bootstrap waits for the engine and its election,
 *    as long as `StartUp` allows. Actions of shared states wait at the start-up gate.
 * 2. If the import fails, or hangs for `dispatchTimeout`, the tab becomes a host with no peers and no
 *    storage. It reports that, and tries again.
 * 3. Whenever the engine comes, it takes what the tab has written so far as the tab's own writes.
 */

import {
  EnvironmentInjector,
  inject,
  Injectable,
  InjectionToken,
  NgZone,
  type OnDestroy,
  untracked,
} from '@angular/core';
import { backoff, BEAT_MS, deferred, Job, SyncError, toSyncError } from '../../core';
import { ConnectionState, outsideAngularClock, SETTINGS, StartUp, STATE_KEEPER } from '../context';
import type { LocalWritesOptions } from '../features/local-writes';
import { EarlyRules } from './early-rules';
import type { Engine } from './engine';
import type { startEngine, TabsEngine } from './tabs-engine';

export const IMPORT_ENGINE = new InjectionToken<() => Promise<{ startEngine: typeof startEngine }>>(
  'IMPORT_ENGINE',
  { factory: () => () => import('./tabs-engine') },
);

export const TABS_WRITES = new InjectionToken<LocalWritesOptions>('TABS_WRITES');

const LONGEST_RETRY_MS = 30_000;
const RUNS_ALONE = 'This tab works alone for now, as it cannot load the code that syncs it';

@Injectable()
export class TabsLoader implements Engine, OnDestroy {
  private readonly app = inject(EnvironmentInjector);
  private readonly zone = inject(NgZone);
  private readonly connection = inject(ConnectionState);
  private readonly keeper = inject(STATE_KEEPER);
  private readonly startUp = inject(StartUp);
  private readonly rules = inject(EarlyRules);
  private readonly importEngine = inject(IMPORT_ENGINE);
  private readonly options = inject(TABS_WRITES);
  private readonly timeout = inject(SETTINGS).dispatchTimeout;

  private readonly clock = outsideAngularClock();
  /** The engine has come, or the tab has begun to work alone. */
  private readonly firstOutcome = deferred();
  private readonly loading = new Job(this.clock, () => this.load());
  private readonly givingUp = new Job(this.clock, () =>
    this.runAlone(new SyncError('timeout', `${RUNS_ALONE} in ${this.timeout} ms.`)),
  );

  private engine?: TabsEngine;
  private failure?: SyncError;
  private tries = 0;

  boot(): void {
    this.givingUp.within(this.timeout);
    this.load();
  }

  init(): void {
    if (this.loading.scheduled) this.loading.now();
    this.engine?.runtime.init();
  }

  reconnect(): void {
    this.init();
  }

  async flush(): Promise<void> {
    if (!this.engine) await this.firstOutcome.promise;
    if (!this.engine) throw this.failure as SyncError;
    await this.engine.runtime.flush();
  }

  ngOnDestroy(): void {
    this.loading.cancel();
    this.givingUp.cancel();
    this.engine?.destroy();
  }

  private load(): void {
    this.zone.runOutsideAngular(() => {
      void this.importEngine().then(
        (module) => this.start(module.startEngine),
        (cause: unknown) => this.retryLater(cause),
      );
    });
  }

  private start(start: typeof startEngine): void {
    if (this.connection.isClosing) return;
    this.engine = start(this.app, this.options, this.rules.takeWrites());
    this.givingUp.cancel();
    this.firstOutcome.resolve();
    this.rules.hostActions.open();
  }

  private retryLater(cause: unknown): void {
    if (this.connection.isClosing) return;
    this.loading.within(backoff(this.tries, BEAT_MS, LONGEST_RETRY_MS));
    this.tries++;
    this.runAlone(toSyncError(cause, 'transport', RUNS_ALONE));
  }

  private runAlone(failure: SyncError): void {
    if (this.failure) return;
    const { connection } = this;
    this.failure = failure;
    this.givingUp.cancel();
    untracked(() => connection.role.set('host'));
    connection.observer.status('synced');
    connection.observer.error(failure);
    this.keeper?.skipRestore();
    this.firstOutcome.resolve();
    this.rules.hostActions.open();
    this.startUp.finish();
  }
}
