import { type EnvironmentProviders, inject } from '@angular/core';
import { beforeStates, Locality } from '../../context';
import { Ngxs } from '../../ngxs';

const SLICE = 'router';

/** Keeps the state and the actions of @ngxs/router-plugin local, so that each window has its own URL. */
export function provideRouterSupport(): EnvironmentProviders {
  return beforeStates(() => {
    const locality = inject(Locality);
    inject(Ngxs).handlers.onAdded((type, path) => {
      // The name alone is not enough: an app without the plugin may have a state of that name.
      if (path !== SLICE || type !== '[Router] RouterDataResolved') return;
      locality.kept.add(SLICE);
      locality.addActions(/^\[Router\] (Navigate|Router[A-Z]\w+)$/);
    });
  });
}
