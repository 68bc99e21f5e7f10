import type { IncomingMessage } from 'node:http';
import { isIPv6 } from 'node:net';
import proxyAddress from 'proxy-addr';

export type IsProxy = (address: string, hop: number) => boolean;

/** The first address on the way back to the peer that is not a trusted proxy's. */
export function addressOf(request: IncomingMessage, isProxy: IsProxy): string {
  // A socket that has been reset has no address any more.
  const address = (proxyAddress(request, isProxy) as string | undefined) ?? '';
  // Some proxies add the port, and a socket that serves both families writes IPv4 as IPv6.
  const match = /^(?:::ffff:)?([\d.]+)(?::\d+)?$|^\[(.*)\](?::\d+)?$/.exec(address);
  return match?.[1] ?? match?.[2] ?? address;
}

/** How many sockets each address has. An IPv6 subscriber has a whole /64, which counts as one. */
export class AddressCounts {
  private readonly counts = new Map<string, number>();

  of(address: string): number {
    return this.counts.get(subscriberOf(address)) ?? 0;
  }

  add(address: string, change: 1 | -1): void {
    const count = this.of(address) + change;
    if (count > 0) this.counts.set(subscriberOf(address), count);
    else this.counts.delete(subscriberOf(address));
  }
}

function subscriberOf(address: string): string {
  if (!isIPv6(address)) return address;
  const [head, tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16))
    .join(':');
}
