import { inject, NgModuleRef, PLATFORM_ID, type Type } from '@angular/core';

declare const ngDevMode: unknown;

/** `isPlatformServer`, for an injector that may have no platform. */
export function isServer(): boolean {
  return inject(PLATFORM_ID, { optional: true }) === 'server';
}

/** In a host that `startHost` runs. */
export function isHeadless(): boolean {
  return inject(PLATFORM_ID, { optional: true }) === 'worker';
}

/** By the name of its module, as importing `TestBed` would put it into the app. */
export function isTestBed(): boolean {
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    const module = inject(NgModuleRef, { optional: true }) as {
      ngModuleType?: Type<unknown>;
    } | null;
    return !!module?.ngModuleType?.name.includes('DynamicTestModule');
  }
  return false;
}
