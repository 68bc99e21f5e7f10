import type { Server as HttpServer } from 'node:http';
import type { Server as HttpsServer } from 'node:https';
import { pino } from 'pino';
import type { Authorize } from './authorize';
import { type Limits, resolveLimits } from './limits';

/** A pino logger fits, and so does `console`. */
export type Logger = Record<'info' | 'warn' | 'error', (fields: object, message: string) => void>;

export interface RelayOptions {
  /** The relay answers this server's WebSocket upgrades. Listening and closing it stay with you. */
  readonly server: HttpServer | HttpsServer;
  /** Leaves upgrades on other paths to other listeners. Default: every path is the relay's. */
  readonly path?: string;
  /** Decides who may join: `verifyTokens(...)` or your own. Without it, only loopback may. */
  readonly authorize?: Authorize;
  /** The origins whose pages may connect. Default: any with `authorize`, else those on loopback. */
  readonly origins?: readonly string[];
  /** A `redis://` or `rediss://` URL. Relays with the same one share their rooms. */
  readonly redis?: string;
  readonly limits?: Partial<Limits>;
  /** Default: warnings and errors, as lines of JSON on standard output. */
  readonly log?: Logger;
}

export type Settings = RelayOptions & { readonly limits: Limits; readonly log: Logger };

const NAMES = ['server', 'path', 'authorize', 'origins', 'redis', 'limits', 'log'];

/** Checks the options, which may come from untyped code, and fills in the defaults. */
export function resolveSettings(options: RelayOptions): Settings {
  const { server, path, authorize, origins, redis, limits, log } = { ...options };
  const unknown = Object.keys({ ...options }).find((name) => !NAMES.includes(name));
  ensure(!unknown, `There is no option "${unknown}". The options are: ${NAMES.join(', ')}.`);
  ensure(typeof server?.address === 'function', '"server" must be a Node HTTP or HTTPS server.');
  ensure(path === undefined || /^\//.test(path), '"path" must start with a slash.');
  ensure(
    authorize === undefined || typeof authorize === 'function',
    '"authorize" must be a function.',
  );
  ensure(origins === undefined || Array.isArray(origins), '"origins" must be an array.');
  // The URL may hold a password, so the message does not repeat it.
  ensure(
    redis === undefined || (/^rediss?:\/\//.test(redis) && URL.canParse(redis)),
    'The Redis URL must look like redis://host:6379 or rediss://host:6379.',
  );
  return {
    ...options,
    origins: origins?.map(parseOrigin),
    limits: resolveLimits(limits),
    log: log ?? pino({ level: 'warn' }),
  };
}

function parseOrigin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  ensure(
    url?.host && !url.host.includes('*') && url.pathname.length <= 1,
    `"${text}" is not an origin. Give a scheme and a host with no path or wildcard, such as https://app.example.com.`,
  );
  return `${url.protocol}//${url.host}`;
}

function ensure(condition: unknown, message: string): asserts condition {
  if (!condition) throw new TypeError(message);
}
