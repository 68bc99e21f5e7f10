import { inject, type Provider } from '@angular/core';
import { GenerationTracker, type State, userFinder } from '../../core';
import { Ngxs } from '../ngxs';
import { ConnectionState } from './connection-state';
import { Locality } from './locality';
import { outsideAngularClock } from './endpoint-options';
import { LOCAL_FIELDS, SETTINGS, TYPES } from './tokens';

/** A window has one tracker, whichever roles it has. */
export function provideGenerations(): Provider {
  return { provide: GenerationTracker, useFactory: createTracker };
}

function createTracker(): GenerationTracker {
  const { userId } = inject(SETTINGS);
  if (!userId) return new GenerationTracker();
  const store = inject(Ngxs).state;
  const locality = inject(Locality);
  const localFields = inject(LOCAL_FIELDS);
  const connection = inject(ConnectionState);
  const clock = outsideAngularClock();

  /** What is the same in every window. A slice that a logout has removed is at its defaults. */
  function viewOf(state: State): State {
    const slices = Object.entries(localFields.omitFrom({ ...store.defaults, ...state }));
    return Object.fromEntries(slices.filter(([slice]) => !locality.isLocalSlice(slice)));
  }

  const userOf = userFinder({
    userId,
    viewOf,
    types: inject(TYPES),
    // Later, as a listener may dispatch, which must not happen in the middle of a write.
    report: (error) => clock.defer(() => connection.reportOnce(error)),
  });
  return new GenerationTracker({ userOf });
}
