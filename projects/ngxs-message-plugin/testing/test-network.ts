import {
  checkOptions,
  type Clock,
  type Message,
  type Peer,
  type Rule,
  systemClock,
  type TransportFactory,
} from '../core';
import { MemoryNetwork } from './memory-network';

/** The faults that a `TestNetwork` starts with. */
export interface TestNetworkOptions {
  /** How long each message takes, in ms. `Infinity` holds them all until `flush()`. Default: 0. */
  latency?: number;
  /** The share of messages that is lost, from 0 to 1, evenly spread. Default: 0. */
  loss?: number;
}

/** One end's line to the network. Pass it as `messageHandler`, to one app or client. */
export interface TestTransport extends TransportFactory {
  /** Loses every message from and to this end. A child turns `disconnected` at once. */
  disconnect(): void;
  reconnect(): void;
}

/** What `TestNetwork.transport()` returns: one end's connection, whose messages a test can hold back. */
export interface HoldableTransport extends TestTransport {
  /** Holds back every message from and to this end, also through a `flush()`, until `release()`. */
  hold(): void;
  /** Lets what was held go on its way, in order. */
  release(): void;
}

interface End {
  readonly peer: Peer;
  role?: 'host' | 'child';
  isUp: boolean;
}

const RULES: Record<keyof TestNetworkOptions, Rule> = {
  latency: [(value) => typeof value === 'number' && value >= 0, '0 ms or more'],
  loss: [(value) => typeof value === 'number' && value >= 0 && value <= 1, 'from 0 to 1'],
};

/** Turns of the microtask queue in a row with no message, after which nothing more is expected. */
const QUIET_TURNS = 50;

/** Its multiples fall evenly between 0 and 1, and in no cycle that retries could fall into. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Connects a host and its children in memory. It needs no window and no test runner. */
export class TestNetwork {
  /** Both can be changed at any time, and apply to what is sent from then on. */
  latency: number;
  loss: number;

  private readonly network = new MemoryNetwork(systemClock, true);
  private readonly ends = new Map<string, End>();
  private carried = 0;

  constructor(options: TestNetworkOptions = {}) {
    const { latency = 0, loss = 0 } = checkOptions<TestNetworkOptions>(options, RULES);
    this.latency = latency;
    this.loss = loss;
    this.network.route = (from, to) => {
      if (!this.reaches(this.ends.get(from), this.ends.get(to))) return [];
      this.carried++;
      return (this.carried * GOLDEN_RATIO) % 1 < this.loss ? [] : [this.latency];
    };
  }

  /** Every message that was sent, lost ones included. */
  get messages(): readonly Message[] {
    return this.network.log.map(({ message }) => message);
  }

  /** @param identity what `filter` and `allowAction` see of this end */
  transport(identity: Pick<Peer, 'origin' | 'claims'> = {}): HoldableTransport {
    const end: End = { peer: { ...identity, id: `peer-${this.ends.size + 1}` }, isUp: true };
    this.ends.set(end.peer.id, end);
    return {
      createTransport: (role: 'host' | 'child', clock: Clock) => {
        if (end.role) {
          throw new Error('That transport is in use. Call network.transport() for each app.');
        }
        end.role = role;
        return { ...this.network.connect(end.peer, clock), isInProcess: true };
      },
      disconnect: () => this.setLine(end, false),
      reconnect: () => this.setLine(end, true),
      hold: () => this.network.hold(end.peer.id),
      release: () => this.network.release(end.peer.id),
    };
  }

  /** Delivers all that is on its way, whatever the latency, and then all that this sets off. */
  async flush(): Promise<void> {
    for (let quiet = 0, seen = this.carried; quiet < QUIET_TURNS; quiet++) {
      await Promise.resolve();
      if (this.network.deliverAll() || seen !== this.carried) quiet = 0;
      seen = this.carried;
    }
  }

  private reaches(from?: End, to?: End): boolean {
    return !!from?.isUp && !!to?.isUp && from.role !== to.role;
  }

  private setLine(end: End, isUp: boolean): void {
    end.isUp = isUp;
    const listenerOf = ({ peer }: End): ReturnType<MemoryNetwork['listenerOf']> =>
      this.network.listenerOf(peer.id);
    for (const other of this.ends.values()) {
      if (other.role === end.role) continue;
      for (const [self, peer] of [
        [end, other],
        [other, end],
      ]) {
        if (isUp) listenerOf(self)?.linked();
        else listenerOf(self)?.paused(peer.peer);
      }
    }
  }
}
