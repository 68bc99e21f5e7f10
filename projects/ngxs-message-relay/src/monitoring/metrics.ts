import { Counter, Gauge, Registry } from 'prom-client';
import { CLOSE } from '../protocol/messages';

export interface Readings {
  readonly ok: boolean;
  readonly connections: number;
  readonly rooms: number;
  readonly memory: number;
}

const PREFIX = 'ngxs_relay_';

/** A peer can close with any code, and each would be a series of its own. */
const CODES = new Set<unknown>([...Object.values(CLOSE), 1005, 1006]);

/** What one relay tells Prometheus. No label holds a room or a user. */
export class Metrics {
  private readonly registry = new Registry();

  readonly joins = this.counter('joins', 'Peers that were let in.', ['role']);
  readonly renewals = this.counter('renewals', 'Tokens that were offered in band.', ['result']);
  readonly shedPeers = this.counter('shed_peers', 'Peers that were cut off to free memory.');
  readonly droppedFrames = this.counter('dropped_frames', 'Frames that a slow host or Redis lost.');
  readonly redisErrors = this.counter('redis_errors', 'Failed connections and refused commands.');
  private readonly closes = this.counter('closes', 'Connections that ended.', ['code']);
  private readonly bytes = this.counter('bytes', 'Bytes from and to peers.', ['direction']);
  /** Bytes since the last scrape. A counter costs too much to touch for each socket of a room. */
  received = 0;
  sent = 0;

  private readonly gauges: Record<keyof Readings, Gauge> = {
    ok: this.gauge('healthy', '1 while /health says ok.'),
    connections: this.gauge('connections', 'Open sockets.'),
    rooms: this.gauge('rooms', 'Rooms with a member on this relay.'),
    memory: this.gauge('memory_bytes', 'Bytes that count against the memory budget.'),
  };

  constructor(memoryLimit: number) {
    this.gauge('memory_limit_bytes', 'The memory budget.').set(memoryLimit);
  }

  closed(code?: number): void {
    this.closes.inc({ code: CODES.has(code) ? String(code) : 'other' });
  }

  report(readings: Readings): Promise<string> {
    for (const [name, gauge] of Object.entries(this.gauges)) {
      gauge.set(Number(readings[name as keyof Readings]));
    }
    for (const direction of ['received', 'sent'] as const) {
      this.bytes.inc({ direction }, this[direction]);
      this[direction] = 0;
    }
    return this.registry.metrics();
  }

  private counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({
      name: `${PREFIX}${name}_total`,
      help,
      labelNames,
      registers: [this.registry],
    });
  }

  private gauge(name: string, help: string): Gauge {
    return new Gauge({ name: PREFIX + name, help, registers: [this.registry] });
  }
}
