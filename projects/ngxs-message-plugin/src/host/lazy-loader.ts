import {
  createEnvironmentInjector,
  DestroyRef,
  EnvironmentInjector,
  inject,
  NgZone,
} from '@angular/core';
import { toSyncError } from '../../core';
import { type LazyStates, SETTINGS } from '../context';
import { matcherOf } from '../ngxs';

interface Feature {
  readonly matches: (type: string) => boolean;
  readonly load: LazyStates['load'];
  loading?: Promise<void>;
}

/** Loads the features of the `lazyStates` option. */
export class LazyLoader {
  private readonly injector = inject(EnvironmentInjector);
  private readonly destroyRef = inject(DestroyRef);
  private readonly zone = inject(NgZone);
  private unloaded: Feature[] = (inject(SETTINGS).lazyStates ?? []).map(({ actions, load }) => ({
    matches: matcherOf([actions].flat()),
    load,
  }));

  /** Nothing, when the action can run at once. A load that fails is tried again for the next. */
  loadFor(type: string): Promise<unknown> | undefined {
    return this.loadAll(this.unloaded.filter(({ matches }) => matches(type)));
  }

  loadAll(needed = this.unloaded): Promise<unknown> | undefined {
    if (needed.length === 0) return undefined;
    for (const feature of needed) feature.loading ??= this.load(feature);
    return Promise.all(needed.map(({ loading }) => loading as Promise<void>));
  }

  private async load(feature: Feature): Promise<void> {
    try {
      const providers = [await Promise.resolve().then(feature.load)].flat();
      const injector = this.zone.run(() => createEnvironmentInjector(providers, this.injector));
      this.destroyRef.onDestroy(() => injector.destroy());
      this.unloaded = this.unloaded.filter((other) => other !== feature);
    } catch (cause) {
      feature.loading = undefined;
      throw toSyncError(cause, 'no-handler', 'The host could not load its "lazyStates"');
    }
  }
}
