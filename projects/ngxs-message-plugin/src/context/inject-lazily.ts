import { inject, Injector, type ProviderToken } from '@angular/core';

/**
 * Looks a dependency up when it is first used. The store's rules have to exist before any state does,
 * while a transport of the app's own may read a state, and so has to be built later.
 */
export function injectLazily<T>(token: ProviderToken<T>): () => T {
  const injector = inject(Injector);
  let value: T | undefined;
  return () => {
    value ??= injector.get(token);
    return value;
  };
}
