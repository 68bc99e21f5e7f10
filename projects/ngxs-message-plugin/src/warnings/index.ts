import type { EnvironmentProviders } from '@angular/core';
import { beforeStates, type Settings } from '../context';
import { type ActionMatcher, matcherOf } from '../ngxs';
import { warnOfMisspeltStates } from './misspelt-states';
import { warnOfPageRecords } from './page-records';
import { warnOfRequestFlags } from './request-flags';
import { warnOfSharingAll } from './sharing-all';
import { warnOfUndoLoops } from './undo-loops';
import { warnOfUnmatchedPaths } from './unmatched-paths';

declare const ngDevMode: unknown;

/** The warnings for any set-up. A production build has none of this folder. */
export function provideWarnings(settings: Settings): EnvironmentProviders[] {
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    const listed = settings.sharedStates ?? settings.localStates ?? [];
    return [
      beforeStates(() => {
        warnOfSharingAll(settings);
        warnOfMisspeltStates(listed.filter((state) => typeof state === 'string'));
        warnOfUndoLoops();
      }),
    ];
  }
  return [];
}

/** The warnings whose remedy is `localFields`. */
export function provideLocalFieldWarnings(
  localFields: readonly string[],
  hostActions?: readonly ActionMatcher[],
): EnvironmentProviders[] {
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    const states = localFields.map((path) => path.split('.')[0]);
    return [
      beforeStates(() => {
        warnOfMisspeltStates(states.filter((name) => !name.includes('*')));
        warnOfUnmatchedPaths(localFields);
        warnOfPageRecords();
        warnOfRequestFlags(matcherOf(hostActions));
      }),
    ];
  }
  return [];
}
