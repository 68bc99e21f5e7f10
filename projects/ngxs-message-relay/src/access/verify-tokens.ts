import { createPublicKey, type KeyObject } from 'node:crypto';
import {
  decodeProtectedHeader,
  errors,
  type JWTPayload,
  jwtVerify,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
} from 'jose';
import type { Logger } from '../monitoring/log';
import { CLOSE, Refusal } from '../protocol/messages';
import type { Authorize } from './authorize';
import { KeySet } from './key-set';

/** The options of `verifyTokens`. Give one of `secret`, `publicKey` and `jwksUrl`. */
export interface TokenOptions {
  /** For HS256, HS384 and HS512. At least 32 bytes. */
  readonly secret?: string;
  /** Is accepted beside `secret`, during a rotation. */
  readonly previousSecret?: string;
  /** In PEM form. */
  readonly publicKey?: string;
  /** The address of the issuer's key set. */
  readonly jwksUrl?: string;
  /** If given, the `iss` claim must equal it. */
  readonly issuer?: string;
  /** If given, the `aud` claim must include it. */
  readonly audience?: string;
  /** How far the issuer's clock may be off, for `nbf` and `exp`. Default: 30. */
  readonly clockSkewSeconds?: number;
}

type Key = KeyObject | CryptoKey | Uint8Array;
type Verify = (token: string, log?: Logger) => Promise<JWTPayload>;

export const CLOCK_SKEW_SECONDS = 30;

const MIN_SECRET_BYTES = 32;
const SHARED_KEY_ALGORITHMS = ['HS256', 'HS384', 'HS512'];

const keySets = new WeakMap<Authorize, KeySet>();

/** The key set that a hook relies on, if `verifyTokens` has made that hook. */
export function keySetOf(authorize?: Authorize): KeySet | undefined {
  return authorize && keySets.get(authorize);
}

/** Admits whoever has a signed JWT with this `room`, this `role` and an `exp` in the future. */
export function verifyTokens(options: TokenOptions): Authorize {
  const { issuer, audience, clockSkewSeconds: skew = CLOCK_SKEW_SECONDS } = options;
  if (!Number.isFinite(skew) || skew < 0) {
    throw new TypeError('The clock skew must be a number of seconds, 0 or more.');
  }
  const requiredClaims = ['exp', 'room', 'role'];
  const rules = { issuer, audience, requiredClaims, clockTolerance: skew };
  checkKeySources(options);
  const keySet = options.jwksUrl === undefined ? undefined : new KeySet(options.jwksUrl);
  const verify = keySet ? keySetVerifier(keySet, rules) : fixedKeyVerifier(options, rules);

  const authorize: Authorize = async ({ token, room, role, log }) => {
    if (!token) throw forbidden('It needs a token. Pass "token" to webSocketTransport().');
    const claims = await verify(token, log);
    if (claims['room'] !== room) throw forbidden('The token is for another room.');
    if (claims['role'] !== role) throw forbidden(`The token is not for the role "${role}".`);
    return { claims, expiresAt: (Number(claims.exp) + skew) * 1000 };
  };
  if (keySet) keySets.set(authorize, keySet);
  return authorize;
}

function checkKeySources({ secret, previousSecret, publicKey, jwksUrl }: TokenOptions): void {
  if ([secret, publicKey, jwksUrl].filter((source) => source !== undefined).length !== 1) {
    throw new TypeError('Tokens need exactly one of a secret, a public key and a JWKS URL.');
  }
  if (previousSecret !== undefined && secret === undefined) {
    throw new TypeError('A previous secret needs a current one.');
  }
}

function fixedKeyVerifier(options: TokenOptions, rules: JWTVerifyOptions): Verify {
  const { secret, previousSecret, publicKey } = options;
  const keys =
    publicKey === undefined
      ? [secret, previousSecret].filter((one) => one !== undefined).map(secretKey)
      : [pemKey(publicKey)];
  const algorithms = secret === undefined ? undefined : SHARED_KEY_ALGORITHMS;
  return (token) =>
    withAnyOf(keys, token, { ...rules, algorithms }).catch((error: unknown) => {
      throw refusalFor(error);
    });
}

function keySetVerifier(keySet: KeySet, rules: JWTVerifyOptions): Verify {
  // With no `kid` several keys may fit, and jose leaves it to its caller to try each.
  const attempt = (token: string, keys: JWTVerifyGetKey): Promise<JWTPayload> =>
    jwtVerify(token, keys, rules).then(
      ({ payload }) => payload,
      (error: unknown) => {
        if (error instanceof errors.JWKSMultipleMatchingKeys) return withAnyOf(error, token, rules);
        throw error;
      },
    );

  return async (token, log) => {
    const keys = await keySet.current(log);
    let isLatest = false;
    try {
      return await attempt(token, keys).catch(async (error: unknown) => {
        if (!isWrongKey(error)) throw error;
        isLatest = await keySet.refresh(log);
        return attempt(token, keys);
      });
    } catch (error) {
      // An issuer may sign with a new key before its key server, or a cache on the way, lists it.
      const isForged =
        error instanceof errors.JWSSignatureVerificationFailed &&
        isLatest &&
        decodeProtectedHeader(token).kid !== undefined;
      if (!isWrongKey(error) || isForged) throw refusalFor(error);
      throw new Refusal(CLOSE.unavailable, "The token's key is not in the relay's key set yet.");
    }
  };
}

async function withAnyOf(
  keys: Iterable<Key> | AsyncIterable<Key>,
  token: string,
  rules: JWTVerifyOptions,
): Promise<JWTPayload> {
  for await (const key of keys) {
    try {
      return (await jwtVerify(token, key, rules)).payload;
    } catch (error) {
      if (!isWrongKey(error)) throw error;
    }
  }
  throw new errors.JWSSignatureVerificationFailed();
}

function isWrongKey(error: unknown): boolean {
  return (
    error instanceof errors.JWSSignatureVerificationFailed ||
    error instanceof errors.JWKSNoMatchingKey
  );
}

function secretKey(secret: string): Key {
  const bytes = new TextEncoder().encode(secret);
  if (bytes.length >= MIN_SECRET_BYTES) return bytes;
  throw new TypeError(
    `A secret must have at least ${MIN_SECRET_BYTES} bytes. Make one with "openssl rand -base64 32".`,
  );
}

function pemKey(text: string): Key {
  try {
    return createPublicKey(text);
  } catch (cause) {
    throw new TypeError('The public key is not in PEM form.', { cause });
  }
}

function refusalFor(error: unknown): Refusal {
  if (error instanceof errors.JWTExpired) return forbidden('The token has expired.');
  if (!(error instanceof errors.JWTClaimValidationFailed)) {
    return forbidden('The token is not a JWT that is signed with the key of this relay.');
  }
  return error.claim === 'nbf' && error.reason === 'check_failed'
    ? new Refusal(CLOSE.unavailable, "The token is not valid yet. Check its issuer's clock.")
    : forbidden(`The token's "${error.claim}" claim is missing or wrong.`);
}

function forbidden(reason: string): Refusal {
  return new Refusal(CLOSE.forbidden, reason);
}
