import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import type { Authorize } from './authorize';
import { isLoopback } from './gate';
import { DEFAULT_LIMITS } from './limits';
import type { RelayOptions } from './options';
import { verifyTokens } from './verify-tokens';

export interface Command {
  readonly port: number;
  readonly host: string;
  readonly logLevel: string;
  readonly options: Omit<RelayOptions, 'server'>;
}

const LOG_LEVELS = ['info', 'warn', 'error', 'silent'];

const flagOf = (limit: string): string => limit.replace(/[A-Z]/g, '-$&').toLowerCase();

export const HELP = `Usage: ngxs-message-relay --port N [options]

Relays an NGXS store between browsers. GET /health reports on it.

  --port N           The port to listen on; 0 picks a free one
  --host H           The address to listen on (default 127.0.0.1); any other than
                     loopback needs authentication
  --redis URL        Share rooms with other relays; or set RELAY_REDIS_URL
  --origin ORIGIN    Admit pages of this origin only; can be repeated
  --log-level LEVEL  ${LOG_LEVELS.join(', ')} (default info)
  --help             Show this text

Authentication, by a JWT with the claims "room", "role" and "exp". Give one key:

  RELAY_SECRET       In the environment: a shared secret of at least 32 bytes
  --public-key FILE  A public key in PEM form
  --jwks URL         The address of a JSON Web Key Set
  --issuer ISSUER    Require this "iss" claim
  --audience NAME    Require this "aud" claim

Limits, with their defaults. Rates are frames a second, and the timeout is in ms:

${Object.entries(DEFAULT_LIMITS)
  .map(([name, value]) => `  --${flagOf(name).padEnd(20)}${value}`)
  .join('\n')}
`;

const TEXT = { type: 'string' } as const;

const FLAGS = {
  port: TEXT,
  host: { ...TEXT, default: '127.0.0.1' },
  redis: TEXT,
  origin: { ...TEXT, multiple: true },
  'log-level': { ...TEXT, default: 'info' },
  'public-key': TEXT,
  jwks: TEXT,
  issuer: TEXT,
  audience: TEXT,
  help: { type: 'boolean', short: 'h' },
} as const;

/** Returns nothing when help is asked for, and throws on a mistake. */
export function parseCommand(args: string[], env: NodeJS.ProcessEnv): Command | undefined {
  const limitFlags = Object.fromEntries(
    Object.keys(DEFAULT_LIMITS).map((name) => [flagOf(name), TEXT]),
  );
  const { values } = parseArgs({ args, options: { ...limitFlags, ...FLAGS } });
  const { port = '', host, redis, origin: origins, 'log-level': logLevel } = values;
  if (values.help) return undefined;
  if (!/^\d+$/.test(port) || Number(port) > 65535) {
    throw new Error('--port must be a number from 0 to 65535.');
  }
  if (!LOG_LEVELS.includes(logLevel)) {
    throw new Error(`--log-level must be one of: ${LOG_LEVELS.join(', ')}.`);
  }

  const authorize = authorizeFor(values, env['RELAY_SECRET']);
  if (!authorize && !isLoopback(host)) {
    throw new Error(
      `--host ${host} is not loopback, so it needs authentication. Set RELAY_SECRET, or pass --public-key or --jwks.`,
    );
  }
  const limits = Object.fromEntries(
    Object.keys(DEFAULT_LIMITS)
      .filter((name) => flagOf(name) in values)
      .map((name) => [name, Number(Reflect.get(values, flagOf(name)))]),
  );
  const options = { authorize, origins, limits, redis: redis ?? env['RELAY_REDIS_URL'] };
  return { port: Number(port), host, logLevel, options };
}

function authorizeFor(
  flags: Partial<Record<'public-key' | 'jwks' | 'issuer' | 'audience', string>>,
  secret?: string,
): Authorize | undefined {
  const { 'public-key': keyFile, jwks: jwksUrl, issuer, audience } = flags;
  const publicKey = keyFile === undefined ? undefined : readFileSync(keyFile, 'utf8');
  const options = { secret, publicKey, jwksUrl, issuer, audience };
  return Object.values(options).some((value) => value !== undefined)
    ? verifyTokens(options)
    : undefined;
}
