import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { type Claims, CLOSE, type Join, Refusal, type Role } from './protocol';

export interface JoinRequest {
  readonly room: string;
  readonly role: 'host' | 'child';
  readonly token?: string;
  /** The upgrade request, with its cookies. If you rely on those, set `origins` too. */
  readonly request: IncomingMessage;
}

export interface Grant {
  /** Reach the host as `peer.claims`. They must be JSON. */
  readonly claims?: Readonly<Record<string, unknown>>;
  /** When the connection ends, in ms since 1970. The peer then joins again, with a fresh token. */
  readonly expiresAt?: number;
}

/**
 * `true` or a `Grant` admits the peer, and anything else refuses it. A throw keeps it out too, but
 * counts as an outage: the peer tries again.
 */
export type Authorize = (
  join: JoinRequest,
) => Grant | boolean | null | undefined | Promise<Grant | boolean | null | undefined>;

/** Who is on a socket, as the relay has verified it. */
export interface Identity extends Grant {
  readonly id: string;
  readonly room: string;
  readonly role: Role;
}

const ID_LENGTH = 22;

/** Throws a `Refusal`, unless the peer may join. */
export async function identify(
  { room, role, secret, token }: Join,
  request: IncomingMessage,
  authorize: Authorize = () => true,
): Promise<Identity> {
  const { claims, expiresAt } = await grantFor({ room, role, token, request }, authorize);
  if (expiresAt !== undefined && !(expiresAt > Date.now())) {
    throw new Refusal(CLOSE.forbidden, 'The token has expired.');
  }
  const hash = createHash('sha256').update(JSON.stringify([room, role, secret]));
  return { id: hash.digest('base64url').slice(0, ID_LENGTH), room, role, claims, expiresAt };
}

async function grantFor(join: JoinRequest, authorize: Authorize): Promise<Grant> {
  try {
    const grant = await authorize(join);
    if (grant === true) return {};
    if (typeof grant !== 'object' || !grant) {
      throw new Refusal(CLOSE.forbidden, 'Access is denied.');
    }
    // Claims that are not JSON fail here, rather than with each message.
    const claims = grant.claims && (JSON.parse(JSON.stringify(grant.claims)) as Claims);
    return { claims, expiresAt: grant.expiresAt };
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const cause = withoutToken(error, join.token);
    throw new Refusal(CLOSE.unavailable, 'It cannot check access at the moment.', { cause });
  }
}

/** For the log. An HTTP client's error holds its whole request, so only the text is kept. */
function withoutToken(error: unknown, token?: string): Error {
  const hide = (text: string): string => (token ? text.replaceAll(token, '[token]') : text);
  const { message, stack = '' } = error instanceof Error ? error : new Error(String(error));
  return Object.assign(new Error(hide(message)), { stack: hide(stack) });
}
