/** The limits of one relay. `createRelay` takes any of them as `limits`. */
export interface Limits {
  /** Bytes in one frame, and in one action. Default: 16 MiB. */
  readonly maxFrameBytes: number;
  /** Bytes that may wait for one slow child, and so the largest state. Default: 32 MiB. */
  readonly maxBufferedBytes: number;
  /** Frames a second from one child, where each 8 KiB count as one. Default: 2,000. */
  readonly maxChildRate: number;
  /** The same for a host, which answers all its children. Default: 50,000. */
  readonly maxHostRate: number;
  /** Sockets on this relay. Default: 10,000. */
  readonly maxConnections: number;
  /** Children of one room on this relay. Default: 5,000. */
  readonly maxRoomSize: number;
  /** How long a socket may take to join, or show no sign of life, in ms. Default: 15,000. */
  readonly silenceTimeout: number;
  /** Bytes that all sockets together may have waiting, in or out. Default: 256 MiB. */
  readonly maxMemoryBytes?: number;
  /** Sockets from one address on this relay. Behind a proxy, set `trustedProxies`. Default: no limit. */
  readonly maxPerAddress?: number;
  /** How long a room waits for a host that dropped out, in ms. Default: 10,000. */
  readonly hostGrace?: number;
  /** Rooms that `hostRoom` may have open on this relay. Default: 5,000. */
  readonly maxOpenRooms?: number;
  /** How long `hostRoom` may take, and its host to save or to close, in ms. Default: 15,000. */
  readonly hostTimeout?: number;
}

export const DEFAULT_LIMITS: Required<Limits> = {
  maxFrameBytes: 16 * 2 ** 20,
  maxBufferedBytes: 32 * 2 ** 20,
  maxChildRate: 2000,
  maxHostRate: 50_000,
  maxConnections: 10_000,
  maxRoomSize: 5000,
  silenceTimeout: 15_000,
  maxMemoryBytes: 256 * 2 ** 20,
  maxPerAddress: Infinity,
  hostGrace: 10_000,
  maxOpenRooms: 5000,
  hostTimeout: 15_000,
};

/** `ws` and Node's timers both keep a limit in 32 bits. */
export const MAX_INT32 = 2 ** 31 - 1;

/** All of a host's stream may have to wait for a slow child. */
export function maxStreamBytesOf({ maxBufferedBytes, maxFrameBytes }: Limits): number {
  return Math.max(maxBufferedBytes, maxFrameBytes);
}

export function resolveLimits(given: Partial<Limits> = {}): Required<Limits> {
  const entries = Object.entries<unknown>(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name)) {
      const known = Object.keys(DEFAULT_LIMITS).join(', ');
      throw new TypeError(`There is no limit "${name}". The limits are: ${known}.`);
    }
    if (!Number.isInteger(value) || Number(value) < 1 || Number(value) > MAX_INT32) {
      throw new TypeError(`The limit "${name}" must be a whole number from 1 to ${MAX_INT32}.`);
    }
  }
  const limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(entries) };
  // One peer within its own limits must never be too much for the relay.
  const least = 2 * (limits.maxFrameBytes + limits.maxBufferedBytes);
  if (given.maxMemoryBytes === undefined) {
    return { ...limits, maxMemoryBytes: Math.max(limits.maxMemoryBytes, least) };
  }
  return limits;
}
