import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bans, Disconnect } from '../../access/bans';
import type { Limits } from '../../limits/limits';
import type { MemoryBudget } from '../../limits/memory-budget';
import type { Logger } from '../../monitoring/log';
import type { Metrics } from '../../monitoring/metrics';
import { channelKindFor } from '../../older-peers';
import { splitFrame, toFrame } from '../../protocol/frames';
import { CLOSE, Refusal } from '../../protocol/messages';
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
import { StoredBans } from './stored-bans';

const CLOSE_FLUSH_MS = 1000;
const BANS_WAIT_MS = 2000;

/** The share of the memory budget that may be on its way to a Redis that has stalled. */
const UNCONFIRMED_SHARE = 1 / 4;

export interface RedisClusterOptions {
  readonly limits: Required<Limits>;
  readonly log: Logger;
  readonly budget: MemoryBudget;
  readonly metrics: Metrics;
  readonly bans: Bans;
  readonly applyDisconnect: (order: Disconnect) => void;
}

/** Shares rooms with other relays: channels for each room's events, and one key for its host. */
export class RedisCluster implements Cluster {
  private readonly relayId = randomUUID();
  private readonly link: RedisLink;
  private readonly leases: HostLeases;
  private readonly storedBans: StoredBans;
  private readonly prefix: string;
  private readonly listeners = new Map<string, (header: never, body?: Buffer) => void>();
  private unconfirmedBytes = 0;

  constructor(
    address: RedisAddress,
    private readonly options: RedisClusterOptions,
  ) {
    const { limits, log, metrics, bans, applyDisconnect } = options;
    // Keys belong to one database and channels to none, so the number keeps deployments apart.
    this.prefix = `ngxs-message-relay:${address.database}`;
    this.link = new RedisLink(address, this.prefix, log, {
      ready: () => {
        this.leases.renewAll();
        void this.storedBans.compare();
      },
      message: (channel, frame) => this.receive(channel, frame),
      failed: () => metrics.redisErrors.inc(),
    });
    this.leases = new HostLeases(this.link, limits.hostGrace);
    this.storedBans = new StoredBans(this.link, `${this.prefix}:bans`, bans, {
      missed: applyDisconnect,
      restored: (order) => void this.send(`${this.prefix}:orders`, order),
    });
    this.listen(`${this.prefix}:orders`, (order: Disconnect) => {
      applyDisconnect(order);
      // A relay of an older release announces a ban without storing it.
      void this.storedBans.store(order);
    });
  }

  get problem(): string | undefined {
    return this.link.problem ?? (this.storedBans.areKnown ? undefined : 'Redis: bans not read yet');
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
    // The ban is stored first, so that a relay that starts just now either reads it or hears it.
    const isStored = await this.storedBans.store(order);
    const isAnnounced = await this.send(`${this.prefix}:orders`, order);
    if (isStored && isAnnounced) return;
    const outcome = isAnnounced
      ? 'They are disconnected, but the ban is not stored yet.'
      : 'Only this relay has disconnected them.';
    throw new Error(`${outcome} ${this.problem ?? 'Redis failed.'}`);
  }

  async waitForBans(): Promise<void> {
    if (this.storedBans.areKnown) return;
    const areKnown = await Promise.race([
      this.storedBans.whenKnown.then(() => true),
      sleep(BANS_WAIT_MS, false, { ref: false }),
    ]);
    if (!areKnown) throw new Refusal(CLOSE.unavailable, 'It is waiting for Redis.');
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
    this.storedBans.stop();
    await Promise.race([this.sendLastCommands(), sleep(CLOSE_FLUSH_MS, undefined, { ref: false })]);
    this.link.close();
  }

  /** Redis may have lost a ban that only this relay knows. */
  private async sendLastCommands(): Promise<void> {
    await this.storedBans.compare();
    // Redis answers in order, so this answer shows that it has every earlier command.
    await this.link.run((redis) => redis.eval('return 1', { keys: [], arguments: [] }));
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
