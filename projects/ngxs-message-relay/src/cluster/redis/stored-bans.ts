import { type Bans, type Disconnect, keyOf, orderOf } from '../../access/bans';
import type { RedisLink } from './redis-link';

/*
 * Keeps a relay's bans and those in Redis the same. Redis has one sorted set, where a ban's score is its
 * end by Redis's own clock. Relays exchange only the time that is left, so their clocks need not agree.
 *
 * Each time it connects, a relay compares the two sets, and the longer ban wins. For example:
 *
 * 1. Relay A bans a user for an hour, and Redis then restarts with no data.
 * 2. Relay B starts, and finds no ban.
 * 3. Relay A connects again, and finds that Redis lacks the ban. It stores the ban and announces it.
 */

const RETRY_MS = 1000;

/** Redis can also lose a key with no break in the connection, as to an eviction. */
const COMPARE_EVERY_MS = 30_000;

/** Each exchange adds its own delay to a ban, which must not count as a longer ban. */
const TOLERANCE_MS = 1000;

const NOW = `
  local time = redis.call('TIME')
  local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

/** Gives each ban's key and the ms that it has left. It writes nothing, so a full Redis can run it. */
const READ = `${NOW}
  local found = redis.call('ZRANGEBYSCORE', KEYS[1], now + 1, '+inf', 'WITHSCORES')
  local bans = {}
  for index = 1, #found, 2 do bans[#bans + 1] = { found[index], found[index + 1] - now } end
  return bans`;

/** Bans ARGV[1] for at least ARGV[2] ms. The set expires with its last ban. */
const STORE = `${NOW}
  redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
  local earlier = tonumber(redis.call('ZSCORE', KEYS[1], ARGV[1])) or 0
  redis.call('ZADD', KEYS[1], math.max(earlier, now + ARGV[2]), ARGV[1])
  if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[2]) then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end`;

export interface BanListener {
  /** Redis has a ban that this relay has missed. */
  missed(order: Disconnect): void;
  /** This relay has put back a ban that Redis lacked, and that others may have missed. */
  restored(order: Disconnect): void;
}

export class StoredBans {
  /** This relay has read the bans at least once. */
  areKnown = false;
  readonly whenKnown: Promise<void>;
  private becameKnown!: () => void;
  private dueAt = 0;
  private readonly timer = setInterval(() => {
    if (performance.now() >= this.dueAt) void this.compare();
  }, RETRY_MS).unref();

  constructor(
    private readonly link: RedisLink,
    private readonly key: string,
    private readonly bans: Bans,
    private readonly listener: BanListener,
  ) {
    this.whenKnown = new Promise((resolve) => {
      this.becameKnown = resolve;
    });
  }

  /** Returns whether Redis has the ban, if the order is one. Otherwise it is tried again. */
  async store(order: Disconnect): Promise<boolean> {
    if (!order.banFor) return true;
    const input = { keys: [this.key], arguments: [keyOf(order), String(order.banFor)] };
    const reply = await this.link.run((redis) => redis.eval(STORE, input));
    if (reply === undefined) this.dueAt = 0;
    return reply !== undefined;
  }

  async compare(): Promise<void> {
    this.dueAt = performance.now() + COMPARE_EVERY_MS;
    const stored = await this.read();
    if (!stored) {
      this.dueAt = 0;
      return;
    }
    const own = this.bans.timesLeft();
    for (const order of longerBans(stored, own)) this.listener.missed(order);
    this.areKnown = true;
    this.becameKnown();
    for (const order of longerBans(own, stored)) {
      if (await this.store(order)) this.listener.restored(order);
    }
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private async read(): Promise<Map<string, number> | undefined> {
    const input = { keys: [this.key], arguments: [] };
    const reply = await this.link.run((redis) => redis.eval(READ, input));
    return Array.isArray(reply) ? new Map(reply as [string, number][]) : undefined;
  }
}

/** The bans of `these` that `others` lacks, or ends sooner. */
function* longerBans(
  these: Map<string, number>,
  others: Map<string, number>,
): Iterable<Disconnect> {
  for (const [key, msLeft] of these) {
    if (msLeft <= (others.get(key) ?? -Infinity) + TOLERANCE_MS) continue;
    const order = orderOf(key, msLeft);
    if (order) yield order;
  }
}
