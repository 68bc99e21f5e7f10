import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { type Logger, toLoggable } from '../monitoring/log';
import { type Claims, CLOSE, type Join, Refusal } from '../protocol/messages';

/** What an `authorize` hook is told about a peer that wants to join a room. */
export interface JoinRequest {
  readonly room: string;
  readonly role: 'host' | 'child';
  readonly token?: string;
  /** The upgrade request, with its cookies. If you rely on those, set `origins` too. */
  readonly request: IncomingMessage;
  /** The relay's log. */
  readonly log?: Logger;
}

/** What an `authorize` hook returns to admit a peer, with that peer's claims. */
export interface Grant {
  /** Reach the host as `peer.claims`. They must be JSON. */
  readonly claims?: Readonly<Record<string, unknown>>;
  /** When the connection ends unless the peer has sent a fresh token, in ms since 1970. */
  readonly expiresAt?: number;
}

/**
 * `true` admits the peer, and so does a plain object that is empty or has `claims` or `expiresAt`.
 * Anything else refuses it. A throw keeps it out too, but counts as an outage: the peer tries again.
 */
export type Authorize = (
  join: JoinRequest,
) => Grant | boolean | null | undefined | Promise<Grant | boolean | null | undefined>;

const ID_LENGTH = 22;

export function idOf({ room, role, secret }: Join): string {
  const hash = createHash('sha256').update(JSON.stringify([room, role, secret]));
  return hash.digest('base64url').slice(0, ID_LENGTH);
}

/** Throws a `Refusal`, unless the peer may be in the room. */
export async function grantFor(
  join: JoinRequest,
  authorize: Authorize = () => true,
): Promise<Grant> {
  const hide = (text: string): string =>
    join.token ? text.replaceAll(join.token, '[token]') : text;
  try {
    const answer: unknown = await authorize(join);
    if (answer === true) return {};
    const nonGrant = describeNonGrant(answer);
    if (nonGrant) {
      const detail = hide(`"authorize" gave ${nonGrant}.`);
      throw new Refusal(CLOSE.forbidden, 'Access is denied.', { detail });
    }
    const { claims, expiresAt } = answer as Grant;
    if (expiresAt !== undefined && !(expiresAt > Date.now())) {
      throw new Refusal(CLOSE.forbidden, 'The token has expired.');
    }
    // Claims that are not JSON fail here, rather than with each message.
    return { claims: claims && (JSON.parse(JSON.stringify(claims)) as Claims), expiresAt };
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const cause = toLoggable(error, hide);
    throw new Refusal(CLOSE.unavailable, 'It cannot check access at the moment.', { cause });
  }
}

/** Describes an answer that is no grant. Its values may be secret, so only its shape is told. */
function describeNonGrant(answer: unknown): string | undefined {
  if (answer === false || answer === null || answer === undefined) return String(answer);
  if (typeof answer !== 'object') return `a ${typeof answer}, where true or { claims } is needed`;
  const prototype = Object.getPrototypeOf(answer) as object | null;
  // The check goes two steps up, so that an object of another realm, as under Jest, is plain too.
  if (prototype && Object.getPrototypeOf(prototype)) {
    return `an instance of ${prototype.constructor.name}, where a plain object is needed`;
  }
  const keys = Reflect.ownKeys(answer).map(String);
  if (keys.length === 0 || keys.includes('claims') || keys.includes('expiresAt')) return undefined;
  return `an object with ${keys.slice(0, 5).join(', ')}, and with neither claims nor expiresAt`;
}
