import { MAX_INT32 } from '../limits/limits';
import { type Claims, CLOSE, Refusal } from '../protocol/messages';

/** Whom to disconnect. With both, it is that user in that room. */
export interface Disconnect {
  /** The `sub` claim. */
  readonly user?: string;
  readonly room?: string;
  /** Refuses them for that many ms afterwards, whatever their token. Default: 0. */
  readonly banFor?: number;
}

interface PeerInRoom {
  readonly room: string;
  readonly claims?: Claims;
}

export const DISCONNECTED = new Refusal(CLOSE.forbidden, 'An operator has ended this access.');

const keyOf = (user?: string, room?: string): string => JSON.stringify([user, room]);

/** Who is refused for now, whatever their token. */
export class Bans {
  private readonly bannedUntil = new Map<string, number>();

  add({ user, room, banFor = 0 }: Disconnect): void {
    const now = performance.now();
    for (const [key, time] of this.bannedUntil) if (time <= now) this.bannedUntil.delete(key);
    const key = keyOf(user, room);
    this.bannedUntil.set(key, Math.max(this.bannedUntil.get(key) ?? 0, now + banFor));
  }

  /** Throws a `Refusal` for a peer that is banned. */
  check(peer: PeerInRoom): void {
    if (this.bannedUntil.size === 0) return;
    const user = userOf(peer);
    const keys = [keyOf(user), keyOf(undefined, peer.room), keyOf(user, peer.room)];
    if (keys.some((key) => (this.bannedUntil.get(key) ?? 0) > performance.now())) {
      throw DISCONNECTED;
    }
  }
}

export function appliesTo({ user, room }: Disconnect, peer: PeerInRoom): boolean {
  return (room ?? peer.room) === peer.room && (user === undefined || user === userOf(peer));
}

/** An order may come from untyped code, and a slip must not disconnect everyone. */
export function checkDisconnect(order: unknown): Disconnect {
  const { user, room, banFor = 0, ...rest } = Object(order) as Record<string, unknown>;
  const names = [user, room].filter((name) => name !== undefined);
  if (names.length === 0 || !names.every((name) => typeof name === 'string' && name)) {
    throw new TypeError('Name a "user", a "room" or both, as text.');
  }
  if (!Number.isInteger(banFor) || Number(banFor) < 0 || Number(banFor) > MAX_INT32) {
    throw new TypeError(`"banFor" must be a whole number of ms from 0 to ${MAX_INT32}.`);
  }
  const [unknown] = Object.keys(rest);
  if (unknown) throw new TypeError(`There is no "${unknown}", only "user", "room" and "banFor".`);
  return { user, room, banFor } as Disconnect;
}

/** A hook may well give a database's number as `sub`. */
function userOf({ claims }: PeerInRoom): string | undefined {
  const user = claims?.['sub'];
  return typeof user === 'string' || typeof user === 'number' ? String(user) : undefined;
}
