import type { EnvironmentProviders } from '@angular/core';
import { beforeStates } from '../../context';
import { FormDrafts } from './form-drafts';

/** What @ngxs/form-plugin needs in a window that may be a child. */
export function provideFormSupport(): EnvironmentProviders {
  return beforeStates(() => new FormDrafts());
}
