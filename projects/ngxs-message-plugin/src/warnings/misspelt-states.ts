import { inject, InjectionToken } from '@angular/core';
import { firstTime, logWarning } from '../../core';
import { Locality } from '../context';
import { Ngxs } from '../ngxs';
import { isNearly } from './is-nearly';

/** Several options may have the same wrong name. */
const IS_NEW_NAME = /* @__PURE__ */ new InjectionToken('IS_NEW_NAME', { factory: firstTime });

/** A name that matches no state may be a lazy state's, so only one that nearly matches is a mistake. */
export function warnOfMisspeltStates(names: readonly string[]): void {
  const { state } = inject(Ngxs);
  const { listed } = inject(Locality);
  const isNews = inject(IS_NEW_NAME);

  function check(): void {
    for (const name of names) {
      if (state.isLoaded(name) || Object.hasOwn(state.current, name)) continue;
      // Two listed names that look alike, such as "user" and "users", are both meant.
      const others = Object.keys(state.defaults).filter(
        (loaded) => !(listed.has(loaded) && listed.has(name)),
      );
      const meant = others.find((loaded) => isNearly(name, loaded));
      if (meant === undefined || !isNews(name)) continue;
      logWarning(
        `The options name the state "${name}", but the state that is loaded is "${meant}". Correct the name. If "${name}" is a lazy state, list its StateToken instead.`,
      );
    }
  }

  // The states of one page may be provided in several steps.
  state.onWrite(({ isInit }) => {
    if (isInit && names.length > 0) queueMicrotask(check);
  });
}
