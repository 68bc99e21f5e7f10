import type { Clock, Message, Peer, Stop, Transport, TransportListener } from '../core';

export interface Node {
  readonly peer: Peer;
  listener?: TransportListener;
}

/**
 * Carries JSON between named nodes. Shared, it is a bus that echoes; linked, it vouches for senders
 * and reaches only addressees.
 */
export class MemoryNetwork {
  readonly log: { from: string; message: Message }[] = [];
  /** The delay of each copy of a message that arrives. None means that it is lost. */
  route: (from: string, to: string, message: Message) => number[] = () => [1];

  protected readonly nodes = new Map<string, Node>();
  /** How to deliver each message that is on its way, and how to stop its timer. */
  private readonly inFlight = new Map<() => void, Stop>();
  private readonly held = new Map<string, (() => void)[]>();

  constructor(
    private readonly clock: Clock,
    protected readonly linked = false,
  ) {}

  connect(peer: Peer, clock = this.clock): Transport {
    const node: Node = { peer };
    this.nodes.set(peer.id, node);
    return {
      linked: this.linked,
      open: (listener) => {
        node.listener = listener;
        return () => {
          node.listener = undefined;
        };
      },
      send: (message, to) => this.carry(node, message, this.linked ? to : undefined, clock),
    };
  }

  listenerOf(name: string): TransportListener | undefined {
    return this.nodes.get(name)?.listener;
  }

  /** Keeps back what comes from a node or for it, until it is released. */
  hold(name: string): void {
    if (!this.held.has(name)) this.held.set(name, []);
  }

  release(name: string): void {
    const held = this.held.get(name) ?? [];
    this.held.delete(name);
    for (const resume of held) resume();
  }

  /** Delivers what is on its way now, and returns whether there was anything. */
  deliverAll(): boolean {
    const waiting = [...this.inFlight.keys()];
    for (const deliver of waiting) deliver();
    return waiting.length > 0;
  }

  private carry(
    { peer }: Node,
    message: Message,
    to: readonly Peer[] | undefined,
    clock: Clock,
  ): void {
    if (!this.nodes.has(peer.id)) return;
    this.log.push({ from: peer.id, message });
    const text = JSON.stringify(message);
    for (const [name, target] of this.nodes) {
      if (to ? !to.includes(target.peer) : this.linked && name === peer.id) continue;
      for (const delay of this.route(peer.id, name, message)) {
        const arrive = (): void => {
          const held = this.held.get(peer.id) ?? this.held.get(name);
          if (held) held.push(() => this.send(0, clock, arrive));
          else this.listenerOf(name)?.message(JSON.parse(text), this.linked ? peer : undefined);
        };
        this.send(delay, clock, arrive);
      }
    }
  }

  private send(delay: number, clock: Clock, arrive: () => void): void {
    const deliver = (): void => {
      this.inFlight.get(deliver)?.();
      if (this.inFlight.delete(deliver)) arrive();
    };
    const isTimed = delay > 0 && delay < Infinity;
    this.inFlight.set(deliver, isTimed ? clock.after(delay, deliver) : () => undefined);
    if (delay <= 0) clock.defer(deliver);
  }
}
