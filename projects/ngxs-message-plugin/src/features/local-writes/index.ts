import { inject, provideEnvironmentInitializer } from '@angular/core';
import { checkOptions, ofType } from '../../../core';
import {
  beforeStates,
  ConnectionState,
  type FeatureMaker,
  MATCHERS,
  type MessagePluginFeature,
} from '../../context';
import { LocalWriter } from './local-writer';
import { mergeWrites } from './merge-writes';
import type { LocalWritesOptions } from './options';

export type { LocalWritesOptions } from './options';

/** Has each action run in the window that dispatched it, and only its writes travel. Give it to every window. */
export function withLocalWrites(options: LocalWritesOptions = {}): MessagePluginFeature {
  const { hostActions, allowWrite } = checkOptions<LocalWritesOptions>(options, {
    hostActions: MATCHERS,
    allowWrite: ofType('function'),
  });
  return {
    ɵprovide: ({ role }) => [
      role === 'host' ? [] : beforeStates(() => new LocalWriter(hostActions)),
      role === 'child'
        ? []
        : provideEnvironmentInitializer(
            () => inject(ConnectionState).isInert || mergeWrites(allowWrite),
          ),
    ],
  } satisfies FeatureMaker;
}
