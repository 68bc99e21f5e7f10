import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster, Notice, NoticeListener } from './cluster';
import { splitFrame, toFrame } from './frames';
import { HostLeases } from './host-leases';
import type { Logger } from './options';
import { connectRedis, type Redis } from './redis-client';

/** Bytes that may be on their way to a Redis that has stalled. */
const MAX_UNCONFIRMED_BYTES = 64 * 2 ** 20;
const GOODBYE_MS = 1000;

/** Shares rooms with other relays: one channel for each room's notices, and one key for its host. */
export class RedisCluster implements Cluster {
  private readonly self = randomUUID();
  private readonly commands: Redis;
  private readonly subscriber: Redis;
  private readonly leases: HostLeases;
  private readonly prefix: string;
  private readonly listeners = new Map<string, NoticeListener>();
  private unconfirmed = 0;

  constructor(
    url: string,
    private readonly log: Logger,
  ) {
    // Keys belong to one database and channels to none, so the number keeps deployments apart.
    this.prefix = `ngxs-message-relay:${Number(new URL(url).pathname.slice(1))}`;
    this.commands = connectRedis(url, log, 'commands');
    this.subscriber = connectRedis(url, log, 'subscriptions');
    this.leases = new HostLeases(this.commands);
    this.subscriber.on('ready', () => {
      for (const channel of this.listeners.keys()) this.subscribe(channel);
    });
  }

  get isReady(): boolean {
    return this.commands.isReady && this.subscriber.isReady;
  }

  follow(room: string, listener: NoticeListener): () => void {
    const channel = this.nameOf('room', room);
    this.listeners.set(channel, listener);
    this.subscribe(channel);
    return () => {
      this.listeners.delete(channel);
      this.unsubscribe(channel);
    };
  }

  publish(room: string, notice: Notice, body?: Buffer): void {
    if (!this.commands.isReady || this.unconfirmed > MAX_UNCONFIRMED_BYTES) return;
    const frame = toFrame({ ...notice, relay: this.self }, body);
    const settled = (): void => void (this.unconfirmed -= frame.length);
    this.unconfirmed += frame.length;
    this.commands.publish(this.nameOf('room', room), frame).then(settled, settled);
  }

  reserve(room: string, id: string, lost: () => void): Promise<() => void> {
    return this.leases.take(this.nameOf('host', room), id, lost);
  }

  /** Gives the last notices and releases a moment to arrive. */
  async close(): Promise<void> {
    this.leases.stop();
    const flushed = this.commands.ping().catch(() => undefined);
    await Promise.race([flushed, sleep(GOODBYE_MS, undefined, { ref: false })]);
    for (const client of [this.commands, this.subscriber]) if (client.isOpen) client.destroy();
  }

  /** As JSON, two names never become the same bytes, not even ones that are not valid Unicode. */
  private nameOf(kind: 'room' | 'host', room: string): string {
    return `${this.prefix}:${kind}:${JSON.stringify(room)}`;
  }

  private subscribe(channel: string): void {
    if (!this.subscriber.isReady) return;
    this.subscriber.subscribe(channel, this.hear, true).catch((error: Error) => {
      if (this.subscriber.isReady) {
        this.log.error({ reason: error.message }, 'redis refused a channel');
      }
    });
  }

  /** One that fails is made up for when that channel next delivers. */
  private unsubscribe(channel: string): void {
    if (this.subscriber.isReady) this.subscriber.unsubscribe(channel).catch(() => undefined);
  }

  private readonly hear = (frame: Buffer, channel: Buffer): void => {
    const listener = this.listeners.get(channel.toString());
    if (!listener) return this.unsubscribe(channel.toString());
    try {
      const [notice, body] = splitFrame(frame) as [Notice & { relay: string }, Buffer?];
      if (notice.relay !== this.self) listener(notice, body);
    } catch (error) {
      this.log.warn({ reason: (error as Error).message }, 'dropped a foreign message from redis');
    }
  };
}
