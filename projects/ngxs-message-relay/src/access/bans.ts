import { MAX_INT32 } from '../limits/limits';
import { type Claims, CLOSE, Refusal } from '../protocol/messages';

/** Whom `relay.disconnect` is to send away. With both `user` and `room`, it is that user in that room. */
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

const SWEEP_EVERY_MS = 1000;

export const DISCONNECTED = new Refusal(CLOSE.forbidden, 'An operator has ended this access.');

/** Names a ban, in memory and in Redis. */
export function keyOf({ user, room }: Disconnect): string {
  return JSON.stringify([user, room]);
}

/** Gives nothing for a key that no relay has made. */
export function orderOf(key: string, banFor: number): Disconnect | undefined {
  try {
    const [user, room] = (JSON.parse(key) as unknown[]).map((name) => name ?? undefined);
    return checkDisconnect({ user, room, banFor: Math.min(banFor, MAX_INT32) });
  } catch {
    return undefined;
  }
}

/** Who is refused for now, whatever their token. */
export class Bans {
  private readonly bannedUntil = new Map<string, number>();
  private sweptAt = -Infinity;

  add({ user, room, banFor = 0 }: Disconnect): void {
    const now = performance.now();
    this.sweep(now);
    const key = keyOf({ user, room });
    this.bannedUntil.set(key, Math.max(this.bannedUntil.get(key) ?? 0, now + banFor));
  }

  /** The ms that each ban has left, by its key. */
  timesLeft(): Map<string, number> {
    const now = performance.now();
    const running = [...this.bannedUntil].filter(([, time]) => time > now);
    return new Map(running.map(([key, time]) => [key, Math.ceil(time - now)]));
  }

  /** Throws a `Refusal` for a peer that is banned. */
  check(peer: PeerInRoom): void {
    if (this.bannedUntil.size === 0) return;
    const user = userOf(peer);
    const { room } = peer;
    const keys = [keyOf({ user }), keyOf({ room }), keyOf({ user, room })];
    if (keys.some((key) => (this.bannedUntil.get(key) ?? 0) > performance.now())) {
      throw DISCONNECTED;
    }
  }

  /** A relay that starts adds all the stored bans at once, and must not go through them for each. */
  private sweep(now: number): void {
    if (now - this.sweptAt < SWEEP_EVERY_MS) return;
    this.sweptAt = now;
    for (const [key, time] of this.bannedUntil) if (time <= now) this.bannedUntil.delete(key);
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
