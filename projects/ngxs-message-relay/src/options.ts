import type { Server as HttpServer } from 'node:http';
import type { Server as HttpsServer } from 'node:https';
import { pino } from 'pino';
import proxyAddress from 'proxy-addr';
import type { Authorize } from './access/authorize';
import { parseRedisUrl, type RedisAddress } from './cluster/redis/redis-url';
import type { HostRoom } from './hosting/host-room';
import type { IsProxy } from './limits/addresses';
import { type Limits, MAX_INT32, resolveLimits } from './limits/limits';
import type { Logger } from './monitoring/log';

/** The options of `createRelay`. */
export interface RelayOptions {
  /** The relay answers this server's WebSocket upgrades. Listening and closing it stay with you. */
  readonly server: HttpServer | HttpsServer;
  /** Leaves upgrades on other paths to other listeners. Default: every path is the relay's. */
  readonly path?: string;
  /** Decides who may join: `verifyTokens(...)` or your own. Without it, only loopback may. */
  readonly authorize?: Authorize;
  /** The origins whose pages may connect. Default: any with `authorize`, else those on loopback. */
  readonly origins?: readonly string[];
  /** Addresses or subnets whose `X-Forwarded-For` is believed, such as `10.0.0.0/8` or `loopback`. */
  readonly trustedProxies?: readonly string[];
  /** A `redis://`, `rediss://` or `redis+sentinel://` URL. Relays with the same one share their rooms. */
  readonly redis?: string;
  /** Starts a host in this process when a child joins a room that has none. */
  readonly hostRoom?: HostRoom;
  /** How long a room of `hostRoom` stays open with no child, in ms. Default: 30,000. */
  readonly idleTimeout?: number;
  /** The limits to change from their defaults. */
  readonly limits?: Partial<Limits>;
  /** Default: warnings and errors, as lines of JSON on standard output. */
  readonly log?: Logger;
}

export interface Settings extends Omit<RelayOptions, 'redis' | 'trustedProxies'> {
  readonly redis?: RedisAddress;
  readonly isProxy: IsProxy;
  readonly idleTimeout: number;
  readonly limits: Required<Limits>;
  readonly log: Logger;
}

const IDLE_TIMEOUT_MS = 30_000;

const NAMES = [
  'server',
  'path',
  'authorize',
  'origins',
  'trustedProxies',
  'redis',
  'hostRoom',
  'idleTimeout',
  'limits',
  'log',
];

/** Checks the options, which may come from untyped code, and fills in the defaults. */
export function resolveSettings(options: RelayOptions): Settings {
  const { server, path, authorize, origins, trustedProxies, redis, limits, log } = { ...options };
  const unknown = Object.keys({ ...options }).find((name) => !NAMES.includes(name));
  ensure(!unknown, `There is no option "${unknown}". The options are: ${NAMES.join(', ')}.`);
  ensure(typeof server?.address === 'function', '"server" must be a Node HTTP or HTTPS server.');
  ensure(path === undefined || /^\//.test(path), '"path" must start with a slash.');
  ensure(
    authorize === undefined || typeof authorize === 'function',
    '"authorize" must be a function.',
  );
  ensure(
    options.hostRoom === undefined || typeof options.hostRoom === 'function',
    '"hostRoom" must be a function.',
  );
  ensure(origins === undefined || Array.isArray(origins), '"origins" must be an array.');
  return {
    ...options,
    origins: origins?.map(parseOrigin),
    redis: redis === undefined ? undefined : parseRedisUrl(redis),
    isProxy: parseProxies(trustedProxies),
    idleTimeout: resolveIdleTimeout(options),
    limits: resolveLimits(limits),
    log: log ?? pino({ level: 'warn' }),
  };
}

function resolveIdleTimeout({ hostRoom, idleTimeout }: RelayOptions): number {
  if (idleTimeout === undefined) return IDLE_TIMEOUT_MS;
  ensure(hostRoom, '"idleTimeout" applies to the rooms of "hostRoom". Give that too.');
  ensure(
    Number.isInteger(idleTimeout) && idleTimeout >= 0 && idleTimeout <= MAX_INT32,
    `"idleTimeout" must be a whole number of ms from 0 to ${MAX_INT32}.`,
  );
  return idleTimeout;
}

function parseOrigin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  ensure(
    url?.host && !url.host.includes('*') && url.pathname.length <= 1,
    `"${text}" is not an origin. Give a scheme and a host with no path or wildcard, such as https://app.example.com.`,
  );
  return `${url.protocol}//${url.host}`;
}

function parseProxies(proxies: readonly string[] = []): IsProxy {
  ensure(Array.isArray(proxies), '"trustedProxies" must be an array.');
  try {
    return proxyAddress.compile([...(proxies as string[])]);
  } catch (cause) {
    const hint = 'A trusted proxy is an address, a subnet such as 10.0.0.0/8, or "loopback"';
    throw new TypeError(`${hint} (${(cause as Error).message}).`, { cause });
  }
}

function ensure(condition: unknown, message: string): asserts condition {
  if (!condition) throw new TypeError(message);
}
