import { inject, provideEnvironmentInitializer } from '@angular/core';
import {
  beforeStates,
  ConnectionState,
  type FeatureMaker,
  isTestBed,
  type MessagePluginFeature,
  SAVED_STATE,
} from '../../context';
import { restoreWhenElected } from './elected-host';
import { provideRestoringHost } from './fixed-host';
import { checkPersistenceOptions, type PersistenceOptions } from './options';
import { Persistence, PERSISTENCE } from './persistence';

export type { PersistenceOptions } from './options';

/** Has the host save the shared slices, and start from them. In a child it does nothing. */
export function withPersistence(given: PersistenceOptions = {}): MessagePluginFeature {
  const options = checkPersistenceOptions(given);
  // An app's unit tests expect a dispatch to take effect at once, and to meet no other test's state.
  const useFactory = (): Persistence | undefined =>
    inject(ConnectionState).isInert || (isTestBed() && !options.storage)
      ? undefined
      : new Persistence(options);
  return {
    ɵprovide: ({ role }) =>
      role === 'child'
        ? []
        : [
            { provide: PERSISTENCE, useFactory },
            { provide: SAVED_STATE, useExisting: PERSISTENCE },
            ...(role === 'host'
              ? provideRestoringHost()
              : [
                  beforeStates(() => inject(PERSISTENCE)),
                  provideEnvironmentInitializer(restoreWhenElected),
                ]),
          ],
  } satisfies FeatureMaker;
}
