import { MemoryNetwork } from '../testing/memory-network';

/** The network of the testing entry, with the means to forge and to crash. */
export class Network extends MemoryNetwork {
  /** The node can no longer send or receive, and says no goodbye. */
  unplug(name: string) {
    this.nodes.delete(name);
  }

  /** Hands data to a node as if `from` had sent it. */
  inject(from: string, to: string, data: unknown) {
    this.listenerOf(to)!.message(data, this.linked ? this.nodes.get(from)!.peer : undefined);
  }

  sent(type: string) {
    return this.log.filter(({ message }) => message.type === type).map<any>((one) => one.message);
  }
}
