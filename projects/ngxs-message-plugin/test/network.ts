import type { Clock, Message, Peer, Transport, TransportListener } from '../core';

interface Node {
  readonly peer: Peer;
  listener?: TransportListener;
}

/**
 * Carries JSON between named nodes. Shared, it is a bus that echoes; linked, it vouches for senders
 * and reaches only addressees.
 */
export class Network {
  readonly log: { from: string; message: Message }[] = [];
  /** The delay of each copy of a message that arrives. None means that it is lost. */
  route: (from: string, to: string, message: Message) => number[] = () => [1];

  private readonly nodes = new Map<string, Node>();

  constructor(
    private readonly clock: Clock,
    private readonly linked = false,
  ) {}

  connect(name: string, origin?: string): Transport {
    const node: Node = { peer: { id: name, origin } };
    this.nodes.set(name, node);
    return {
      linked: this.linked,
      open: (listener) => {
        node.listener = listener;
        return () => (node.listener = undefined);
      },
      send: (message, to) => this.carry(node, message, this.linked ? to : undefined),
    };
  }

  /** The node can no longer send or receive, and says no goodbye. */
  unplug(name: string) {
    this.nodes.delete(name);
  }

  /** Hands data to a node as if `from` had sent it. */
  inject(from: string, to: string, data: unknown) {
    this.nodes
      .get(to)!
      .listener!.message(data, this.linked ? this.nodes.get(from)!.peer : undefined);
  }

  sent(type: string) {
    return this.log.filter(({ message }) => message.type === type).map<any>((one) => one.message);
  }

  private carry({ peer }: Node, message: Message, to?: readonly Peer[]) {
    if (!this.nodes.has(peer.id)) return;
    this.log.push({ from: peer.id, message });
    const text = JSON.stringify(message);
    for (const [name, target] of this.nodes) {
      if (to ? !to.includes(target.peer) : this.linked && name === peer.id) continue;
      for (const delay of this.route(peer.id, name, message)) {
        this.clock.after(delay, () => {
          if (!this.nodes.has(name)) return;
          target.listener?.message(JSON.parse(text), this.linked ? peer : undefined);
        });
      }
    }
  }
}
