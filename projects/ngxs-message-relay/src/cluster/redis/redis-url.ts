export interface RedisNode {
  readonly host: string;
  readonly port: number;
}

export interface RedisAddress {
  /** The server, or with `sentinel` the sentinels. */
  readonly nodes: readonly RedisNode[];
  readonly sentinel?: { readonly name: string; readonly password?: string };
  readonly tls: boolean;
  readonly username?: string;
  readonly password?: string;
  readonly database: number;
}

const PARTS = /^(rediss?)(\+sentinel)?:\/\/([^/?#]*@)?([^/?#]*)(.*)$/;

/** The URL may hold a password, so no error repeats it. */
export function parseRedisUrl(text: string): RedisAddress {
  try {
    return parse(text);
  } catch {
    throw new TypeError(
      'The Redis URL must look like redis://host:6379, rediss://host:6379/0 or redis+sentinel://one:26379,two:26379/name.',
    );
  }
}

function parse(text: string): RedisAddress {
  const [, scheme, isSentinel, credentials = '', hosts, rest] = PARTS.exec(text) as string[];
  const urls = hosts.split(',').map((host) => new URL(`redis://${credentials}${host}${rest}`));
  const { username, password, pathname, searchParams } = urls[0];
  const path = pathname.split('/').slice(1);
  const name = isSentinel && decodeURIComponent(path.shift() ?? '');
  const database = Number(path.join('/'));
  if (!Number.isInteger(database) || (isSentinel ? !name : urls.length > 1)) throw new TypeError();
  return {
    nodes: urls.map(({ hostname, port }) => ({
      host: hostname.replace(/^\[|\]$/g, '') || 'localhost',
      port: Number(port || (isSentinel ? 26379 : 6379)),
    })),
    sentinel: name
      ? { name, password: searchParams.get('sentinelPassword') ?? undefined }
      : undefined,
    tls: scheme === 'rediss',
    username: decodeURIComponent(username) || undefined,
    password: decodeURIComponent(password) || undefined,
    database,
  };
}
