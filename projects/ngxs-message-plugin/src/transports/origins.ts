import { type Rule, SyncError } from '../../core';

/** What a sandboxed frame or a `file:` page has for an origin. It names no one in particular. */
export const OPAQUE_ORIGIN = 'null';

export function ownOrigin(): string | undefined {
  const { location, origin } = globalThis as Partial<typeof globalThis>;
  // A `srcdoc` or `about:blank` frame inherits its origin, and only `origin` shows that.
  const own = location?.origin === OPAQUE_ORIGIN ? origin : location?.origin;
  return own === OPAQUE_ORIGIN ? undefined : own;
}

/** Brings the `origin` option into the form that browsers report, or throws. */
export function parseOrigins(option: unknown): string[] {
  return [option].flat(2).map((entry) => {
    if (entry === '*') return entry;
    const origin = typeof entry === 'string' ? originOf(entry) : undefined;
    if (origin) return origin;
    throw new SyncError(
      'config',
      `"${String(entry)}" is not an origin. Give "origin" a scheme and a host with no path or wildcard, such as "https://app.example.com".`,
    );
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

export function isAllowed(origins: readonly string[], origin: string): boolean {
  return origins.includes('*') || origins.includes(origin);
}
