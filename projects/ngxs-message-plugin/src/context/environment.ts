import { inject, NgModuleRef, PLATFORM_ID, type Type } from '@angular/core';

declare const ngDevMode: unknown;

/** `isPlatformServer`, for an injector that may have no platform. */
export function isServer(): boolean {
  return inject(PLATFORM_ID, { optional: true }) === 'server';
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
