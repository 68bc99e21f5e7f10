import { inject } from '@angular/core';
import { SyncError } from '../../core';
import { type ActionMatcher, isLifecycleAction, matcherOf, nameOfState, Ngxs } from '../ngxs';
import { advice } from './advice';
import { SETTINGS } from './tokens';

/** Knows which slices and actions stay in this window. */
export class Locality {
  private readonly settings = inject(SETTINGS);
  private readonly actionTests = [isLifecycleAction, matcherOf(this.settings.localActions)];

  readonly slices = new Set(this.settings.localStates?.map(nameOfState) as string[] | undefined);

  constructor() {
    inject(Ngxs).handlers.onAdded((_, path) => {
      const [slice, ...nested] = path.split('.');
      if (this.slices.has(slice) || !nested.some((name) => this.slices.has(name))) return;
      const message = `The local state "${path}" is nested.${advice('nested-state')}`;
      throw new SyncError('config', message);
    });
  }

  addActions(matcher: ActionMatcher): void {
    this.actionTests.push(matcherOf([matcher]));
  }

  isLocalSlice(key: string): boolean {
    return this.slices.has(key);
  }

  isLocalAction(type: string): boolean {
    return this.actionTests.some((test) => test(type));
  }
}
