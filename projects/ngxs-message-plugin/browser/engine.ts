/* For the few ways in which engines differ that no feature test can show. */

const userAgent = (): string =>
  (globalThis as Partial<typeof globalThis>).navigator?.userAgent ?? '';

export const isFirefox = (): boolean => userAgent().includes('Firefox/');
