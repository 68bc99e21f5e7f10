import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from '@redis/client';
import type { RedisAddress, RedisNode } from './redis-url';
import { CONNECT_TIMEOUT_MS, socketOptionsFor } from './socket-options';

const POLL_MS = 500;

interface Sentinel {
  sendCommand(command: string[]): Promise<unknown>;
  destroy(): void;
}

/**
 * Asks the sentinels which server is the primary. One sentinel is asked until it fails, and then the next.
 *
 * The Redis client's own `createSentinel` gives every server the same TLS options, so it cannot send
 * each its own name.
 */
export class Sentinels {
  private current?: Sentinel;
  private readonly stopping = new AbortController();

  /** @param turn which sentinel is asked first */
  constructor(
    private readonly address: RedisAddress,
    private readonly sentinel: NonNullable<RedisAddress['sentinel']>,
    private turn: number,
  ) {}

  /** Throws the last sentinel's error if none answers. */
  async findPrimary(): Promise<RedisNode> {
    for (let asked = 1; ; asked++) {
      try {
        return await this.ask();
      } catch (error) {
        this.disconnect();
        this.turn++;
        if (asked === this.address.nodes.length) throw error;
      }
    }
  }

  /** Resolves when another server is the primary, and rejects on `stop`. */
  async waitForFailover(primary: RedisNode): Promise<void> {
    for (;;) {
      await sleep(POLL_MS, undefined, { signal: this.stopping.signal });
      // While no sentinel answers, the primary is as good as it was.
      const { host, port } = await this.findPrimary().catch(() => primary);
      if (host !== primary.host || port !== primary.port) return;
    }
  }

  stop(): void {
    this.stopping.abort();
    this.disconnect();
  }

  private async ask(): Promise<RedisNode> {
    const { name } = this.sentinel;
    this.stopping.signal.throwIfAborted();
    const sentinel = this.current ?? (await this.connect());
    const reply = await sentinel.sendCommand(['SENTINEL', 'GET-MASTER-ADDR-BY-NAME', name]);
    if (!Array.isArray(reply)) throw new Error(`Sentinel knows no primary named "${name}".`);
    return { host: String(reply[0]), port: Number(reply[1]) };
  }

  private async connect(): Promise<Sentinel> {
    const { nodes, tls } = this.address;
    const socket = socketOptionsFor(nodes[this.turn % nodes.length], tls);
    const client = createClient({
      socket: { ...socket, socketTimeout: CONNECT_TIMEOUT_MS },
      password: this.sentinel.password,
      disableOfflineQueue: true,
      maintNotifications: 'disabled',
    });
    // The next command fails too, and that is where the error is handled.
    client.on('error', () => undefined);
    this.current = client;
    await client.connect();
    // A client that is destroyed before its socket has opened goes on to open it.
    if (this.stopping.signal.aborted) client.destroy();
    return client;
  }

  private disconnect(): void {
    this.current?.destroy();
    this.current = undefined;
  }
}
