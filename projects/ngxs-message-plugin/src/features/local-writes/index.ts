import { inject, provideEnvironmentInitializer } from '@angular/core';
import {
  checkOptions,
  type FieldPaths,
  type LocalFields,
  LocalFieldsByPath,
  parseFieldPaths,
} from '../../../core';
import {
  beforeStates,
  ConnectionState,
  type FeatureMaker,
  LOCAL_FIELDS,
  Locality,
  type MessagePluginFeature,
} from '../../context';
import { Ngxs } from '../../ngxs';
import { LocalWriter } from './local-writer';
import { mergeWrites } from './merge-writes';
import { type LocalWritesOptions, localWritesRules } from './options';

export { type LocalWritesOptions, localWritesRules } from './options';

/** Has each action run in the window that dispatched it, and only its writes travel. Give it to every window. */
export function withLocalWrites(options: LocalWritesOptions = {}): MessagePluginFeature {
  const checked = checkOptions<LocalWritesOptions>(options, localWritesRules());
  const { hostActions, allowWrite, localFields } = checked;
  const paths = localFields && parseFieldPaths('localFields', localFields);
  return {
    ɵprovide: ({ role }) => [
      paths ? { provide: LOCAL_FIELDS, useFactory: () => createLocalFields(paths) } : [],
      role === 'host' ? [] : beforeStates(() => new LocalWriter(hostActions)),
      role === 'child'
        ? []
        : provideEnvironmentInitializer(
            () => inject(ConnectionState).isInert || mergeWrites(allowWrite),
          ),
    ],
  } satisfies FeatureMaker;
}

function createLocalFields(paths: FieldPaths): LocalFields {
  const { state } = inject(Ngxs);
  const locality = inject(Locality);
  return new LocalFieldsByPath({
    paths,
    isShared: (slice) => !locality.isLocalSlice(slice),
    defaults: () => state.defaults,
  });
}
