import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Limits } from '../limits/limits';
import { WS_CLOSE_REASONS } from '../protocol/explaining-socket';
import { CLOSE } from '../protocol/messages';

export interface Readings {
  readonly ok: boolean;
  readonly connections: number;
  readonly rooms: number;
  readonly memory: number;
  readonly openRooms: number;
  readonly unsavedRooms: number;
}

const PREFIX = 'ngxs_relay_';

/** A peer can close with any code, and each would be a series of its own. */
const CODES = new Set<unknown>([...Object.values(CLOSE), ...WS_CLOSE_REASONS.keys(), 1005, 1006]);

/** What one relay tells Prometheus. No label holds a room or a user. */
export class Metrics {
  private readonly registry = new Registry();

  readonly joins = this.counter('joins', 'Peers that were let in.', ['role']);
  readonly renewals = this.counter('renewals', 'Tokens that were offered in band.', ['result']);
  readonly shedPeers = this.counter('shed_peers', 'Peers that were cut off to free memory.');
  readonly droppedFrames = this.counter('dropped_frames', 'Frames that a slow host or Redis lost.');
  readonly redisErrors = this.counter('redis_errors', 'Failed connections and refused commands.');
  readonly roomOpenings = this.counter('room_openings', 'Attempts to host a room.', ['result']);
  readonly roomClosings = this.counter('room_closings', 'Hosted rooms that closed.', ['reason']);
  readonly roomOpenSeconds = new Histogram({
    name: `${PREFIX}room_open_seconds`,
    help: 'How long "hostRoom" took to start a host.',
    registers: [this.registry],
  });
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
    openRooms: this.gauge('open_rooms', 'Rooms that this relay hosts.'),
    unsavedRooms: this.gauge('unsaved_rooms', 'Rooms that stay open because their save failed.'),
  };

  constructor({ maxMemoryBytes, maxOpenRooms }: Required<Limits>) {
    this.gauge('memory_limit_bytes', 'The memory budget.').set(maxMemoryBytes);
    this.gauge('open_rooms_limit', 'The most rooms that this relay hosts.').set(maxOpenRooms);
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
