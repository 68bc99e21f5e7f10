import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { version } from '../../package.json';
import type { Authorize } from '../access/authorize';
import { isLoopback } from '../access/check-request';
import { CLOCK_SKEW_SECONDS, verifyTokens } from '../access/verify-tokens';
import { DEFAULT_LIMITS, MAX_INT32 } from '../limits/limits';
import type { RelayOptions } from '../options';
import { DRAIN_MS } from '../relay';

export interface Command {
  readonly port: number;
  readonly host: string;
  readonly metricsPort?: number;
  readonly drainMs: number;
  readonly adminToken?: string;
  readonly logLevel: string;
  readonly options: Omit<RelayOptions, 'server'>;
}

const MAX_PORT = 65_535;
const MIN_ADMIN_TOKEN_LENGTH = 32;
const LOG_LEVELS = ['info', 'warn', 'error', 'silent'];

/** The command hosts no rooms, so it has no flags for their limits. */
const LIMITS = Object.entries(DEFAULT_LIMITS).filter(
  ([name]) => name !== 'maxOpenRooms' && name !== 'hostTimeout',
);

const flagOf = (limit: string): string => limit.replace(/[A-Z]/g, '-$&').toLowerCase();

const HELP = `Usage: ngxs-message-relay --port N [options]

Relays an NGXS store between browsers. GET /health reports on it.

  --port N               The port to listen on; 0 picks a free one
  --host H               The address to listen on (default 127.0.0.1); any other
                         than loopback needs authentication
  --redis URL            Share rooms with other relays; or set RELAY_REDIS_URL
  --origin ORIGIN        Admit pages of this origin only; can be repeated
  --trusted-proxy RANGE  Believe its X-Forwarded-For; can be repeated
  --metrics-port N       Serve Prometheus metrics there, at /metrics
  --drain MS             Spread the peers' leaving on SIGTERM (default ${DRAIN_MS})
  --log-level LEVEL      ${LOG_LEVELS.join(', ')} (default info)
  --version              Show the version
  --help                 Show this text
  RELAY_ADMIN_TOKEN      In the environment: the bearer token for
                         POST /disconnect?user=...&room=...&banFor=MS

Authentication, by a JWT with the claims "room", "role" and "exp". Give one key:

  RELAY_SECRET           In the environment: a shared secret of at least 32 bytes
  RELAY_PREVIOUS_SECRET  Is accepted too, during a rotation
  --public-key FILE      A public key in PEM form
  --jwks URL             The address of a JSON Web Key Set
  --issuer ISSUER        Require this "iss" claim
  --audience NAME        Require this "aud" claim
  --clock-skew SECONDS   How far the issuer's clock may be off (default ${CLOCK_SKEW_SECONDS})

Limits, with their defaults. Rates are frames a second, and times are in ms:

${LIMITS.map(
  ([name, value]) => `  --${flagOf(name).padEnd(21)}${value === Infinity ? 'none' : value}`,
).join('\n')}
`;

const TEXT = { type: 'string' } as const;

const FLAGS = {
  port: TEXT,
  host: { ...TEXT, default: '127.0.0.1' },
  redis: TEXT,
  origin: { ...TEXT, multiple: true },
  'trusted-proxy': { ...TEXT, multiple: true },
  'metrics-port': TEXT,
  drain: { ...TEXT, default: String(DRAIN_MS) },
  'log-level': { ...TEXT, default: 'info' },
  'public-key': TEXT,
  jwks: TEXT,
  issuer: TEXT,
  audience: TEXT,
  'clock-skew': TEXT,
  version: { type: 'boolean', short: 'v' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** Returns a text when that is all that is asked for, and throws on a mistake. */
export function parseCommand(args: string[], env: NodeJS.ProcessEnv): Command | string {
  const limitFlags = Object.fromEntries(LIMITS.map(([name]) => [flagOf(name), TEXT]));
  const { values } = parseArgs({ args, options: { ...limitFlags, ...FLAGS } });
  const { host, redis, origin: origins, 'log-level': logLevel } = values;
  if (values.help) return HELP;
  if (values.version) return `${version}\n`;
  const port = wholeNumber('port', values.port, MAX_PORT);
  const { 'metrics-port': metrics, 'trusted-proxy': trustedProxies } = values;
  const metricsPort =
    metrics === undefined ? undefined : wholeNumber('metrics-port', metrics, MAX_PORT);
  const drainMs = wholeNumber('drain', values.drain, MAX_INT32);
  const adminToken = env['RELAY_ADMIN_TOKEN'] || undefined;
  if (adminToken && adminToken.length < MIN_ADMIN_TOKEN_LENGTH) {
    throw new Error(`RELAY_ADMIN_TOKEN must have at least ${MIN_ADMIN_TOKEN_LENGTH} characters.`);
  }
  if (!LOG_LEVELS.includes(logLevel)) {
    throw new Error(`--log-level must be one of: ${LOG_LEVELS.join(', ')}.`);
  }

  const authorize = authorizeFor(values, env);
  if (!authorize && !isLoopback(host)) {
    throw new Error(
      `--host ${host} is not loopback, so it needs authentication. Set RELAY_SECRET, or pass --public-key or --jwks.`,
    );
  }
  const limits = Object.fromEntries(
    LIMITS.filter(([name]) => flagOf(name) in values).map(([name]) => [
      name,
      Number(Reflect.get(values, flagOf(name))),
    ]),
  );
  const options = {
    authorize,
    origins,
    trustedProxies,
    limits,
    redis: redis ?? env['RELAY_REDIS_URL'],
  };
  return { port, host, metricsPort, drainMs, adminToken, logLevel, options };
}

function wholeNumber(flag: string, text = '', most: number): number {
  if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
  throw new Error(`--${flag} must be a number from 0 to ${most}.`);
}

function authorizeFor(
  flags: Partial<Record<'public-key' | 'jwks' | 'issuer' | 'audience' | 'clock-skew', string>>,
  env: NodeJS.ProcessEnv,
): Authorize | undefined {
  const { 'public-key': keyFile, jwks: jwksUrl, issuer, audience, 'clock-skew': skew } = flags;
  const options = {
    secret: env['RELAY_SECRET'],
    // A deployment's template may well leave it empty between rotations.
    previousSecret: env['RELAY_PREVIOUS_SECRET'] || undefined,
    publicKey: keyFile === undefined ? undefined : readFileSync(keyFile, 'utf8'),
    clockSkewSeconds: skew === undefined ? undefined : wholeNumber('clock-skew', skew, MAX_INT32),
    jwksUrl,
    issuer,
    audience,
  };
  return Object.values(options).some((value) => value !== undefined)
    ? verifyTokens(options)
    : undefined;
}
