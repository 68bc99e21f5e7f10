import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Disconnect } from '../../access/bans';
import type { Limits } from '../../limits/limits';
import type { MemoryBudget } from '../../limits/memory-budget';
import type { Logger } from '../../monitoring/log';
import type { Metrics } from '../../monitoring/metrics';
import { channelKindFor } from '../../older-peers';
import { splitFrame, toFrame } from '../../protocol/frames';
import type { Refusal } from '../../protocol/messages';
import type {
  JoiningPeer,
  Cluster,
  MemberEvent,
  MemberEventListener,
  ReleaseLease,
} from '../cluster';
import { HostLeases } from './host-leases';
import { RedisLink } from './redis-link';
import type { RedisAddress } from './redis-url';

const CLOSE_FLUSH_MS = 1000;

/** The share of the memory budget that may be on its way to a Redis that has stalled. */
const UNCONFIRMED_SHARE = 1 / 4;

export interface RedisClusterOptions {
  readonly limits: Required<Limits>;
  readonly log: Logger;
  readonly budget: MemoryBudget;
  readonly metrics: Metrics;
  readonly applyDisconnect: (order: Disconnect) => void;
}

/** Shares rooms with other relays: channels for each room's events, and one key for its host. */
export class RedisCluster implements Cluster {
  private readonly relayId = randomUUID();
  private readonly link: RedisLink;
  private readonly leases: HostLeases;
  private readonly prefix: string;
  private readonly listeners = new Map<string, (header: never, body?: Buffer) => void>();
  private unconfirmedBytes = 0;

  constructor(
    address: RedisAddress,
    private readonly options: RedisClusterOptions,
  ) {
    const { limits, log, metrics, applyDisconnect } = options;
    // Keys belong to one database and channels to none, so the number keeps deployments apart.
    this.prefix = `ngxs-message-relay:${address.database}`;
    this.link = new RedisLink(address, this.prefix, log, {
      ready: (isReconnect) => {
        if (isReconnect) this.leases.restore();
      },
      message: (channel, frame) => this.receive(channel, frame),
      failed: () => metrics.redisErrors.inc(),
    });
    this.leases = new HostLeases(this.link, limits.hostGrace);
    this.listen(`${this.prefix}:orders`, applyDisconnect);
  }

  get problem(): string | undefined {
    return this.link.problem;
  }

  get leasesKnownSince(): number {
    return this.link.connectedAt;
  }

  subscribe(room: string, listener: MemberEventListener): () => void {
    const channels = [this.nameOf('room', room), this.nameOf('streams', room)];
    for (const channel of channels) this.listen(channel, listener);
    return () => {
      for (const channel of channels) {
        this.listeners.delete(channel);
        this.link.unsubscribe(channel);
      }
    };
  }

  publish(room: string, event: MemberEvent, body?: Buffer): void {
    const { limits, metrics } = this.options;
    if (this.unconfirmedBytes > limits.maxMemoryBytes * UNCONFIRMED_SHARE) {
      return metrics.droppedFrames.inc();
    }
    void this.send(this.nameOf(channelKindFor(event.op), room), event, body);
  }

  async publishDisconnect(order: Disconnect): Promise<void> {
    if (await this.send(`${this.prefix}:orders`, order)) return;
    throw new Error(`Only this relay has disconnected them. ${this.problem ?? 'Redis failed.'}`);
  }

  acquireLease(
    { room, id }: JoiningPeer,
    onLost: (refusal: Refusal) => void,
  ): Promise<ReleaseLease> {
    return this.leases.acquire(this.nameOf('host', room), id, onLost);
  }

  /** The leases in Redis outlast a relay's restart, so a child's word is not needed. */
  readonly noteLastHost = (): void => undefined;

  /** Gives the last events and leases a moment to arrive. */
  async close(): Promise<void> {
    this.leases.stop();
    const flushed = this.link.run((redis) => redis.eval('return 1', { keys: [], arguments: [] }));
    await Promise.race([flushed, sleep(CLOSE_FLUSH_MS, undefined, { ref: false })]);
    this.link.close();
  }

  /** As JSON, two names never become the same bytes, not even ones that are not valid Unicode. */
  private nameOf(kind: 'room' | 'streams' | 'host', room: string): string {
    return `${this.prefix}:${kind}:${JSON.stringify(room)}`;
  }

  private listen(channel: string, listener: (header: never, body?: Buffer) => void): void {
    this.listeners.set(channel, listener);
    this.link.subscribe(channel);
  }

  /** Returns whether Redis took the frame. */
  private async send(channel: string, header: object, body?: Buffer): Promise<boolean> {
    const { budget } = this.options;
    const frame = toFrame({ ...header, relay: this.relayId }, body);
    this.unconfirmedBytes += frame.length;
    budget.add(frame.length);
    const reply = await this.link.run((redis) => redis.publish(channel, frame));
    this.unconfirmedBytes -= frame.length;
    budget.add(-frame.length);
    return reply !== undefined;
  }

  private receive(channel: string, frame: Buffer): void {
    const listener = this.listeners.get(channel);
    if (!listener) return this.link.unsubscribe(channel);
    try {
      const [header, body] = splitFrame(frame) as [{ relay: string }, Buffer?];
      if (header.relay !== this.relayId) listener(header as never, body);
    } catch (error) {
      const reason = (error as Error).message;
      this.options.log.warn({ reason }, 'dropped a foreign message from redis');
    }
  }
}
