import { SignJWT } from 'jose';

export const SECRET = 'a secret that is for tests and nothing else';

export function tokenFor(
  claims: object,
  key: any = new TextEncoder().encode(SECRET),
  alg = 'HS256',
  kid?: string,
) {
  return new SignJWT({ room: 'desk', exp: Date.now() / 1000 + 3600, ...claims })
    .setProtectedHeader({ alg, kid })
    .sign(key);
}
