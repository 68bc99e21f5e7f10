import { inject } from '@angular/core';
import { SyncError } from '../../core';
import { type ActionMatcher, isLifecycleAction, matcherOf, nameOfState, Ngxs } from '../ngxs';
import { advice } from './advice';
import { SETTINGS } from './tokens';

/** Knows which slices and actions stay in this window. */
export class Locality {
  private readonly settings = inject(SETTINGS);
  private readonly actionTests = [isLifecycleAction, matcherOf(this.settings.localActions)];

  /** Those of `sharedStates` if that is given, and else those of `localStates`. */
  readonly listed = new Set(
    (this.settings.sharedStates ?? this.settings.localStates)?.map(
      (state) => nameOfState(state) as string,
    ),
  );
  /** Local whatever the options say. */
  readonly kept = new Set<string>();

  constructor() {
    inject(Ngxs).handlers.onAdded((_, path) => {
      const [slice, ...nested] = path.split('.');
      if (this.listed.has(slice) || !nested.some((name) => this.listed.has(name))) return;
      throw new SyncError(
        'config',
        `The listed state "${path}" is nested.${advice('nested-state')}`,
      );
    });
  }

  addActions(matcher: ActionMatcher): void {
    this.actionTests.push(matcherOf([matcher]));
  }

  isLocalSlice(key: string): boolean {
    return this.kept.has(key) || this.listed.has(key) === !this.settings.sharedStates;
  }

  isLocalAction(type: string): boolean {
    return this.actionTests.some((test) => test(type));
  }
}
