import { inject } from '@angular/core';
import { firstTime, isObject, isPlainObject, logWarning, type State } from '../../core';
import { Ngxs } from '../ngxs';
import { isNearly } from './is-nearly';

/** A path that matches nothing leaves its field shared. The defaults show some such paths. */
export function warnOfUnmatchedPaths(localFields: readonly string[]): void {
  const { state } = inject(Ngxs);
  const isNews = firstTime();
  state.onWrite(({ isInit }) => {
    if (!isInit) return;
    for (const path of localFields) {
      const fault = faultOf(path.split('.'), state.defaults);
      if (!fault || !isNews(path)) continue;
      logWarning(`The path "${path}" in "localFields" keeps nothing local. ${fault}`);
    }
  });
}

function faultOf(keys: readonly string[], defaults: State): string | undefined {
  if (!Object.hasOwn(defaults, keys[0])) return faultOfNestedState(keys, defaults);
  let holder: unknown = defaults;
  for (const [depth, key] of keys.entries()) {
    if (!isObject(holder)) return undefined;
    const place = keys.slice(0, depth).join('.');
    if (!isPlainObject(holder)) {
      return `A path goes through plain objects only, and ${place} is none.`;
    }
    if (key.includes('*')) return undefined;
    if (!Object.hasOwn(holder, key)) {
      const meant = Object.keys(holder).find((other) => isNearly(key, other));
      return meant && `The field that ${place} has is "${meant}".`;
    }
    holder = holder[key];
  }
  return undefined;
}

function faultOfNestedState([name, field]: readonly string[], defaults: State): string | undefined {
  const parent = Object.keys(defaults).find((slice) => {
    const value = defaults[slice];
    const nested = isPlainObject(value) ? value[name] : undefined;
    return isPlainObject(nested) && Object.hasOwn(nested, field);
  });
  return parent && `A path starts with a top-level state, and "${name}" is inside "${parent}".`;
}
