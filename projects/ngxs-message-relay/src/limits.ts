export interface Limits {
  /** Bytes in one frame, and so in a snapshot. Default: 16 MiB. */
  readonly maxFrameBytes: number;
  /** Bytes that may wait for one slow child before it is cut off. Default: 32 MiB. */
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
}

export const DEFAULT_LIMITS: Limits = {
  maxFrameBytes: 16 * 2 ** 20,
  maxBufferedBytes: 32 * 2 ** 20,
  maxChildRate: 2000,
  maxHostRate: 50_000,
  maxConnections: 10_000,
  maxRoomSize: 5000,
  silenceTimeout: 15_000,
};

/** `ws` and Node's timers both keep a limit in 32 bits. */
export const MAX_INT32 = 2 ** 31 - 1;

export function resolveLimits(given: Partial<Limits> = {}): Limits {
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
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(entries) };
}
