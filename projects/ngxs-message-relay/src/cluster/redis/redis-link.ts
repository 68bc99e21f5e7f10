import { randomUUID } from 'node:crypto';
import { ErrorReply } from '@redis/client';
import { backoff } from '../../../../ngxs-message-plugin/core/backoff';
import { SilenceCounter } from '../../../../ngxs-message-plugin/core/silence';
import type { Logger } from '../../monitoring/log';
import { createRedis, type Redis } from './redis-client';
import type { RedisAddress } from './redis-url';

const BEAT_MS = 1000;

/** A connection is replaced after more silent beats than this. */
const MAX_SILENT_BEATS = 5;

/** A refused command counts as a problem until more beats than this pass with no further refusal. */
const REFUSAL_BEATS = 3;

const FIRST_DELAY_MS = 50;
const LONGEST_DELAY_MS = 500;
const JITTER_MS = 50;

/** A replica or a full Redis still passes messages, so only a write shows that it is well. */
const WRITE = `redis.call('SET', KEYS[1], '', 'PX', ${MAX_SILENT_BEATS * BEAT_MS})`;

export interface LinkListener {
  ready(): void;
  message(channel: string, message: Buffer): void;
  failed(): void;
}

/**
 * A connection to Redis that is replaced when it fails or falls silent.
 *
 * Once a beat the link writes a probe key, and publishes to a probe channel that only it subscribes to.
 * Commands and subscriptions use separate sockets, so each has its own count of silent beats. For
 * example, if a proxy drops only the subscriber's socket, writes still succeed, but no probe comes back.
 * After five such beats the link connects again, and subscribes again to every channel.
 */
export class RedisLink {
  connectedAt = performance.now();
  private redis?: Redis;
  private isConnected = false;
  private outage? = 'not connected yet';
  /** The first of the recent errors that Redis has answered with. */
  private refusal?: string;
  private readonly sinceRefusal = new SilenceCounter();
  private readonly commandSilence = new SilenceCounter();
  private readonly channelSilence = new SilenceCounter();
  private attempts = 0;
  private failures = 0;
  private retry?: NodeJS.Timeout;
  private readonly beat = setInterval(() => this.check(), BEAT_MS).unref();
  private readonly probeName: string;
  private readonly channels = new Set<string>();
  private readonly refusedChannels = new Set<string>();

  constructor(
    private readonly address: RedisAddress,
    prefix: string,
    private readonly log: Logger,
    private readonly listener: LinkListener,
  ) {
    this.probeName = `${prefix}:probe:${randomUUID()}`;
    this.channels.add(this.probeName);
    void this.connect();
  }

  get problem(): string | undefined {
    const text = this.outage ?? this.refusal;
    return text && `Redis: ${text}`;
  }

  /**
   * For how many ms the server is known to have kept its keys. After a failure it may be another server,
   * or may have forgotten them, so the count starts with the connection that carries the next command.
   */
  get keysKeptFor(): number {
    return this.attempts > 1 ? performance.now() - this.connectedAt : Infinity;
  }

  /** Gives the reply, or `undefined` when Redis is away or refuses. */
  async run(command: (redis: Redis) => Promise<unknown>): Promise<unknown> {
    const { redis } = this;
    if (!redis || !this.isConnected) return undefined;
    try {
      const reply = await command(redis);
      this.commandSilence.reset();
      return reply ?? null;
    } catch (error) {
      if (error instanceof ErrorReply) this.refused(redis, error.message);
      return undefined;
    }
  }

  subscribe(channel: string): void {
    this.channels.add(channel);
    void this.listen(channel);
  }

  unsubscribe(channel: string): void {
    this.channels.delete(channel);
    this.refusedChannels.delete(channel);
    void this.run((redis) => redis.unsubscribe(channel));
  }

  close(): void {
    clearInterval(this.beat);
    clearTimeout(this.retry);
    this.drop();
  }

  private async connect(): Promise<void> {
    const fail = (error: unknown): void => this.fail(redis, describe(error));
    const redis: Redis = createRedis(this.address, this.attempts, fail);
    this.attempts++;
    this.redis = redis;
    this.commandSilence.reset();
    this.channelSilence.reset();
    await redis.connect().catch(fail);
    // A client that is destroyed before its socket has opened goes on to open it.
    if (redis !== this.redis) return redis.destroy();
    this.isConnected = true;
    this.connectedAt = performance.now();
    await Promise.all([this.writeProbe(), ...Array.from(this.channels, (one) => this.listen(one))]);
    if (redis !== this.redis) return;
    this.outage = undefined;
    this.failures = 0;
    this.log.info({}, 'redis connected');
    this.listener.ready();
  }

  private async listen(channel: string): Promise<void> {
    const reply = await this.run((redis) => redis.subscribe(channel, this.receive));
    if (reply === undefined && this.channels.has(channel)) this.refusedChannels.add(channel);
    else this.refusedChannels.delete(channel);
  }

  private readonly receive = (message: Buffer, channel: Buffer): void => {
    this.channelSilence.reset();
    const name = channel.toString();
    if (name !== this.probeName) this.listener.message(name, message);
  };

  private writeProbe(): Promise<unknown> {
    return this.run((redis) => redis.eval(WRITE, { keys: [this.probeName], arguments: [] }));
  }

  private check(): void {
    const { redis, sinceRefusal, commandSilence, channelSilence } = this;
    sinceRefusal.count();
    if (this.refusal !== undefined && sinceRefusal.beats > REFUSAL_BEATS) {
      this.refusal = undefined;
      if (!this.outage) this.log.info({}, 'redis refuses nothing any more');
    }
    if (!redis) return;
    commandSilence.count();
    channelSilence.count();
    if (Math.max(commandSilence.beats, channelSilence.beats) > MAX_SILENT_BEATS) {
      return this.fail(redis, `no answer for ${MAX_SILENT_BEATS} s`);
    }
    void this.writeProbe();
    void this.run(() => redis.publish(this.probeName, Buffer.alloc(0)));
    for (const channel of this.refusedChannels) void this.listen(channel);
  }

  private refused(redis: Redis, text: string): void {
    // The host name may lead to the new primary by now.
    if (text.startsWith('READONLY')) return this.fail(redis, text);
    this.listener.failed();
    this.commandSilence.reset();
    // A probe that may not be published is not heard either.
    if (text.startsWith('NOPERM')) this.channelSilence.reset();
    if (this.refusal === undefined) this.log.error({ reason: text }, 'redis refused a command');
    this.refusal ??= text;
    this.sinceRefusal.reset();
  }

  private fail(redis: Redis, reason: string): void {
    if (redis !== this.redis) return;
    this.listener.failed();
    const isNewKindOfFailure = this.outage?.split(' ', 1)[0] !== reason.split(' ', 1)[0];
    if (isNewKindOfFailure) this.log.error({ reason }, 'redis failed');
    this.outage = reason;
    this.drop();
    const delay =
      backoff(this.failures, FIRST_DELAY_MS, LONGEST_DELAY_MS) + JITTER_MS * Math.random();
    this.failures++;
    this.retry = setTimeout(() => void this.connect(), delay);
  }

  private drop(): void {
    const { redis } = this;
    this.redis = undefined;
    this.isConnected = false;
    redis?.destroy();
  }
}

/** A name with several addresses fails with one error for each, and no text of its own. */
function describe(error: unknown): string {
  if (error instanceof AggregateError) return describe(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
