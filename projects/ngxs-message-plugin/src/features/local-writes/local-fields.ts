import { type EnvironmentProviders, inject, type Provider } from '@angular/core';
import {
  type FieldPaths,
  type LocalFields,
  LocalFieldsByPath,
  parseFieldPaths,
} from '../../../core';
import { LOCAL_FIELDS, Locality } from '../../context';
import { Ngxs } from '../../ngxs';
import { provideLocalFieldWarnings } from '../../warnings';
import type { LocalWritesOptions } from './options';

/** Throws a `config` error for a malformed path. */
export function provideLocalFields({
  localFields,
  hostActions,
}: LocalWritesOptions): (Provider | EnvironmentProviders)[] {
  const paths = localFields && parseFieldPaths('localFields', localFields);
  return [
    paths ? { provide: LOCAL_FIELDS, useFactory: () => createLocalFields(paths) } : [],
    ...provideLocalFieldWarnings(localFields ?? [], hostActions),
  ];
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
