import {
  type EnvironmentProviders,
  inject,
  provideEnvironmentInitializer,
  type Provider,
} from '@angular/core';
import {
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
  type Settings,
} from '../../context';
import { Ngxs } from '../../ngxs';
import { provideLocalFieldWarnings } from '../../warnings';
import { LocalWriter } from './local-writer';
import { mergeWrites } from './merge-writes';
import type { LocalWritesOptions } from './options';
import { holdUntilSynced, type WaitsForState } from './start-up-gate';

/** The providers of local writes, for whichever roles a window can have. */
export class LocalWritesFeature implements FeatureMaker {
  private readonly paths?: FieldPaths;

  constructor(
    private readonly options: LocalWritesOptions,
    private readonly waitsForState: WaitsForState,
  ) {
    this.paths = options.localFields && parseFieldPaths('localFields', options.localFields);
  }

  ɵprovide({ role }: Settings): (Provider | EnvironmentProviders)[] {
    const { paths } = this;
    const { localFields = [], hostActions } = this.options;
    return [
      paths ? { provide: LOCAL_FIELDS, useFactory: () => createLocalFields(paths) } : [],
      ...provideLocalFieldWarnings(localFields, hostActions),
      role === 'host' ? [] : beforeStates(() => this.setUpChild()),
      role === 'child' ? [] : provideEnvironmentInitializer(() => this.setUpHost()),
    ];
  }

  private setUpChild(): void {
    new LocalWriter(this.options.hostActions);
    holdUntilSynced(this.waitsForState);
  }

  private setUpHost(): void {
    if (!inject(ConnectionState).isInert) mergeWrites(this.options.allowWrite);
  }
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
