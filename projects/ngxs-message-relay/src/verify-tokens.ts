import { createPublicKey } from 'node:crypto';
import { createRemoteJWKSet, errors, jwtVerify, type JWTVerifyGetKey } from 'jose';
import type { Authorize } from './authorize';
import { CLOSE, Refusal } from './protocol';

/** Give one of `secret`, `publicKey` and `jwksUrl`. */
export interface TokenOptions {
  /** For HS256, HS384 and HS512. At least 32 bytes. */
  readonly secret?: string;
  /** In PEM form. */
  readonly publicKey?: string;
  readonly jwksUrl?: string;
  /** If given, the `iss` claim must equal it. */
  readonly issuer?: string;
  /** If given, the `aud` claim must include it. */
  readonly audience?: string;
}

const MIN_SECRET_BYTES = 32;
const SHARED_KEY_ALGORITHMS = ['HS256', 'HS384', 'HS512'];

/** Admits whoever has a signed JWT with this `room`, this `role` and an `exp` in the future. */
export function verifyTokens(options: TokenOptions): Authorize {
  const { secret, issuer, audience } = options;
  const key = keyOf(options);
  const algorithms = secret === undefined ? undefined : SHARED_KEY_ALGORITHMS;
  const rules = { issuer, audience, algorithms, requiredClaims: ['exp', 'room', 'role'] };

  return async ({ token, room, role }) => {
    if (!token) throw forbidden('It needs a token. Pass "token" to webSocketTransport().');
    const { payload: claims } = await jwtVerify(token, key, rules).catch((error: unknown) => {
      throw error instanceof KeysUnavailable ? error.cause : forbidden(explain(error));
    });
    if (claims['room'] !== room) throw forbidden('The token is for another room.');
    if (claims['role'] !== role) throw forbidden(`The token is not for the role "${role}".`);
    return { claims, expiresAt: Number(claims.exp) * 1000 };
  };
}

/** The key server's fault, so the token may yet be good. */
class KeysUnavailable extends Error {}

function keyOf({ secret, publicKey, jwksUrl }: TokenOptions): JWTVerifyGetKey {
  if ([secret, publicKey, jwksUrl].filter((source) => source !== undefined).length !== 1) {
    throw new TypeError('Tokens need exactly one of a secret, a public key and a JWKS URL.');
  }
  if (jwksUrl !== undefined) return remoteKeys(jwksUrl);
  if (publicKey !== undefined) {
    try {
      const key = createPublicKey(publicKey);
      return () => key;
    } catch (cause) {
      throw new TypeError('The public key is not in PEM form.', { cause });
    }
  }
  const bytes = new TextEncoder().encode(secret);
  if (bytes.length < MIN_SECRET_BYTES) {
    throw new TypeError(
      `The secret must have at least ${MIN_SECRET_BYTES} bytes. Make one with "openssl rand -base64 32".`,
    );
  }
  return () => bytes;
}

function remoteKeys(url: string): JWTVerifyGetKey {
  if (!URL.canParse(url)) throw new TypeError(`The JWKS URL "${url}" is not a URL.`);
  const keys = createRemoteJWKSet(new URL(url));
  return async (header, token) => {
    // The set is not fetched again while it cools down, so a missing key may just be a new one.
    const isCurrent = !keys.coolingDown;
    try {
      return await keys(header, token);
    } catch (cause) {
      const isTokenAtFault =
        cause instanceof errors.JOSENotSupported ||
        cause instanceof errors.JWKSMultipleMatchingKeys ||
        (cause instanceof errors.JWKSNoMatchingKey && isCurrent);
      throw isTokenAtFault ? cause : new KeysUnavailable('', { cause });
    }
  };
}

function explain(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'The token has expired.';
  return error instanceof errors.JWTClaimValidationFailed
    ? `The token's "${error.claim}" claim is missing or wrong.`
    : 'The token is not a JWT that is signed with the key of this relay.';
}

function forbidden(reason: string): Refusal {
  return new Refusal(CLOSE.forbidden, reason);
}
