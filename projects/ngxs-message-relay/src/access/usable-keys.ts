import { createLocalJWKSet, type JWK } from 'jose';

/** One algorithm for each kind of key. A key that names its own `alg` is tried with that. */
const ALGORITHMS = ['RS256', 'ES256', 'ES384', 'ES512', 'EdDSA'];

/** jose imports a shorter key, and then refuses to verify with it. */
const MIN_RSA_BITS = 2048;

/** Whether any token at all could pass. A set may be empty, or hold only private or encryption keys. */
export async function hasUsableKey(keys: readonly JWK[]): Promise<boolean> {
  for (const key of keys) {
    for (const alg of key.alg ? [key.alg] : ALGORITHMS) {
      if (await canVerify(key, alg)) return true;
    }
  }
  return false;
}

async function canVerify(key: JWK, alg: string): Promise<boolean> {
  try {
    const { algorithm } = await createLocalJWKSet({ keys: [key] })({ alg });
    return !('modulusLength' in algorithm) || Number(algorithm.modulusLength) >= MIN_RSA_BITS;
  } catch {
    return false;
  }
}
