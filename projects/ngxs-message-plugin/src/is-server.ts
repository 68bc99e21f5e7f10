import { inject, PLATFORM_ID } from '@angular/core';

/** `isPlatformServer`, without a dependency on @angular/common. */
export function isServer(): boolean {
  return inject(PLATFORM_ID, { optional: true }) === 'server';
}
