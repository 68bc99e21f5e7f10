import { inject } from '@angular/core';
import { parseFieldPaths } from '../../../core';
import {
  beforeStates,
  ConnectionState,
  type FeatureMaker,
  isTestBed,
  type MessagePluginFeature,
  provideLedger,
  RECORD_OPTIONS,
  STATE_KEEPER,
  STORE_NAME,
  watchForBlindLogouts,
} from '../../context';
import { provideRestoringHost } from './fixed-host';
import { checkPersistenceOptions, type PersistenceOptions } from './options';
import { Persistence, PERSISTENCE } from './persistence';

export type { PersistenceOptions } from './options';

/**
 * A feature that has the host save the shared states, and start from them the next time. In a child
 * it does nothing.
 */
export function withPersistence(given: PersistenceOptions = {}): MessagePluginFeature {
  const checked = checkPersistenceOptions(given);
  const options = { ...checked, omitted: checked.omit && parseFieldPaths('omit', checked.omit) };
  // An app's unit tests expect a dispatch to take effect at once, and to meet no other test's state.
  const useFactory = (): Persistence | null =>
    inject(ConnectionState).isInert || (isTestBed() && !options.storage)
      ? null
      : new Persistence(options);
  return {
    ɵprovide: ({ role, broadcastChannelName }) =>
      role === 'child'
        ? []
        : [
            { provide: PERSISTENCE, useFactory },
            { provide: RECORD_OPTIONS, useValue: options },
            {
              provide: STORE_NAME,
              useValue: options.name === broadcastChannelName ? '' : (options.name ?? ''),
            },
            { provide: STATE_KEEPER, useExisting: PERSISTENCE },
            provideLedger(),
            beforeStates(() => {
              inject(PERSISTENCE);
              watchForBlindLogouts();
            }),
            ...(role === 'host'
              ? provideRestoringHost()
              : [beforeStates(() => inject(PERSISTENCE))]),
          ],
  } satisfies FeatureMaker;
}
