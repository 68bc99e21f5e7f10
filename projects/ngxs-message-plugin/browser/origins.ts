import { advice, type Rule, SyncError } from '../core';

/** What a sandboxed frame has for an origin. Any site can make one, so it proves nothing. */
export const OPAQUE_ORIGIN = 'null';

/** What a `file:` page has where files may read each other, as in Electron. Elsewhere it is opaque. */
export const FILE_ORIGIN = 'file://';

export function ownOrigin(): string | undefined {
  const { location, origin } = globalThis as Partial<typeof globalThis>;
  // A `srcdoc` or `about:blank` frame inherits its origin, and only `origin` shows that.
  const own = location?.origin === OPAQUE_ORIGIN ? origin : location?.origin;
  return own === OPAQUE_ORIGIN ? undefined : own;
}

/** The page's own origin. Only for a `file:` page, which no site can embed, may that be opaque. */
export function defaultOrigins(): string | string[] {
  const { location, origin } = globalThis as Partial<typeof globalThis>;
  return (location?.protocol === 'file:' ? origin : ownOrigin()) ?? [];
}

/** Brings the `origin` option into the form that browsers report, or throws. */
export function parseOrigins(option: unknown): string[] {
  return [option].flat(2).map((entry) => {
    if (entry === '*' || entry === OPAQUE_ORIGIN || entry === FILE_ORIGIN) return entry;
    const origin = typeof entry === 'string' ? originOf(entry) : undefined;
    if (origin) return origin;
    throw new SyncError('config', `"${String(entry)}" is not an origin.${advice('origin-form')}`);
  });
}

export const ORIGINS: Rule = [(value) => parseOrigins(value).length > 0, 'at least one origin'];

function originOf(text: string): string | undefined {
  try {
    const { protocol, host, pathname, search, hash } = new URL(text);
    const isBare = host && !/\*|%2A/.test(host) && pathname.length <= 1 && !search && !hash;
    return isBare ? `${protocol}//${host}` : undefined;
  } catch {
    return undefined;
  }
}

/** An event hides the origin of a `file:` page, but a window of our own origin shows it. */
export function originOfSender({ origin, source }: MessageEvent<unknown>): string {
  try {
    return origin === OPAQUE_ORIGIN ? ((source as Window).origin ?? origin) : origin;
  } catch {
    return origin;
  }
}

/** @param isVouchedFor there is a reason besides its origin to trust the window */
export function isAllowed(
  origins: readonly string[],
  origin: string,
  isVouchedFor: boolean,
): boolean {
  const isListed = origins.includes(origin) && (origin !== OPAQUE_ORIGIN || isVouchedFor);
  return isListed || origins.includes('*');
}
