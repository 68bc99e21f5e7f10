import { randomUUID } from 'node:crypto';
import { CLOSE, Refusal, ROOM_HAS_HOST } from '../../protocol/messages';
import type { ReleaseLease } from '../cluster';
import type { RedisLink } from './redis-link';

/*
 * The one-host rule across relays. A host holds a key in Redis, which its relay renews.
 *
 * - A key outlives its host's socket, or its relay, by the grace. The same host may take it over.
 * - A relay that cannot renew a key cuts its host off before another could be let in.
 * - A Redis that restarts has forgotten its keys. Each relay puts its own back, those of the hosts
 *   that it had to cut off too.
 * - So a missing key shows that a room is free only once Redis has kept its keys for a whole lease. By
 *   then every relay, however slow, has either put a key back or cut its host off.
 */

const MIN_LEASE_MS = 6000;
const RENEW_MS = 1000;

/** What a missing key means: that the room may be taken, or that Redis may have forgotten its host. */
type IfMissing = 'take' | 'wait';

/**
 * Sets the key unless its value starts with anything but ARGV[2]. A full Redis can still extend it.
 * ARGV[4] is an `IfMissing`.
 */
const SET_KEY = `
  local holder = redis.call('GET', KEYS[1])
  if not holder and ARGV[4] == 'wait' then return nil end
  if holder == ARGV[1] and redis.pcall('PEXPIRE', KEYS[1], ARGV[3]) == 1 then return 1 end
  if holder and string.sub(holder, 1, #ARGV[2]) ~= ARGV[2] then return 0 end
  redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[3])
  return 1`;

const DELETE_KEY = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

const LEASE_LOST = new Refusal(
  CLOSE.unavailable,
  'It can no longer tell that this is the only host.',
);

interface HostLease {
  readonly key: string;
  /** The host's id, and then what tells this socket from its others. */
  readonly value: string;
  readonly onLost: (refusal: Refusal) => void;
  renewedAt: number;
}

export class HostLeases {
  private readonly held = new Set<HostLease>();
  /** The leases of hosts that have dropped out, until Redis has been told to keep their rooms. */
  private readonly ofAbsentHosts = new Set<HostLease>();
  private readonly timer = setInterval(() => this.renewAll(), RENEW_MS).unref();
  private readonly leaseMs: number;

  constructor(
    private readonly link: RedisLink,
    private readonly graceMs: number,
  ) {
    this.leaseMs = Math.max(graceMs + RENEW_MS, MIN_LEASE_MS);
  }

  /** Throws a `Refusal` unless the key is free, or that host's. */
  async acquire(key: string, id: string, onLost: HostLease['onLost']): Promise<ReleaseLease> {
    const lease = { key, value: `${id} ${randomUUID()}`, onLost, renewedAt: performance.now() };
    const ifMissing = this.link.keysKeptFor < MIN_LEASE_MS ? 'wait' : 'take';
    const acquired = await this.setKey(lease, id, this.leaseMs, ifMissing);
    if (acquired === undefined) throw new Refusal(CLOSE.unavailable, 'It is waiting for Redis.');
    if (!acquired) throw ROOM_HAS_HOST;
    this.held.add(lease);
    return (forGood) => {
      this.held.delete(lease);
      if (!forGood) return void this.keepForAbsentHost(lease);
      // If this fails, the key runs out by itself.
      void this.link.run((redis) =>
        redis.eval(DELETE_KEY, { keys: [key], arguments: [lease.value] }),
      );
    };
  }

  stop(): void {
    clearInterval(this.timer);
  }

  /** Also puts back the keys that Redis has forgotten. */
  renewAll(): void {
    for (const lease of this.held) void this.renew(lease);
    for (const lease of this.ofAbsentHosts) void this.keepForAbsentHost(lease);
  }

  private async renew(lease: HostLease): Promise<void> {
    const askedAt = performance.now();
    const isLapsing = askedAt - lease.renewedAt > MIN_LEASE_MS - 1.5 * RENEW_MS;
    const acquired = isLapsing ? false : await this.setKey(lease, lease.value, this.leaseMs);
    if (acquired) lease.renewedAt = askedAt;
    else if (acquired === false && this.held.has(lease)) lease.onLost(LEASE_LOST);
  }

  private async keepForAbsentHost(lease: HostLease): Promise<void> {
    this.ofAbsentHosts.delete(lease);
    const acquired = await this.setKey(lease, lease.value, this.graceMs);
    if (acquired === undefined) this.ofAbsentHosts.add(lease);
  }

  /** Returns whether the key is now the lease's, or nothing when Redis cannot tell. */
  private async setKey(
    { key, value }: HostLease,
    holder: string,
    ms: number,
    ifMissing: IfMissing = 'take',
  ): Promise<boolean | undefined> {
    const input = { keys: [key], arguments: [value, holder, String(ms), ifMissing] };
    const reply = await this.link.run((redis) => redis.eval(SET_KEY, input));
    return typeof reply === 'number' ? reply === 1 : undefined;
  }
}
