import type { Provider } from '@angular/core';
import { DRAFTS } from '../../child';
import { FormDrafts } from './form-drafts';

/** Lets the directive of @ngxs/form-plugin work in a child that forwards its actions. */
export function provideFormSupport(): Provider {
  return { provide: DRAFTS, useFactory: () => new FormDrafts() };
}
