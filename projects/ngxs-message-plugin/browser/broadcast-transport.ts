import {
  type Message,
  type Stop,
  SyncError,
  type Transport,
  type TransportListener,
} from '../core';
import { ownOrigin } from './origins';

/** One channel for all tabs, frames and workers of an origin. The browser keeps others out. */
export class BroadcastTransport implements Transport {
  readonly clones = true;
  readonly origin = ownOrigin();

  private channel?: BroadcastChannel;

  constructor(private readonly name: string) {}

  open(listener: TransportListener): Stop {
    if (typeof BroadcastChannel === 'undefined') {
      listener.blocked(new SyncError('unsupported', 'There is no BroadcastChannel here.'));
      return () => undefined;
    }
    const channel = new BroadcastChannel(this.name);
    this.channel = channel;
    // Chromium delivers `null` in place of some messages that it cannot rebuild.
    channel.onmessage = ({ data }) =>
      data === null ? listener.unreadable() : listener.message(data);
    channel.onmessageerror = () => listener.unreadable();
    return () => {
      this.channel = undefined;
      channel.close();
    };
  }

  send(message: Message): void {
    this.channel?.postMessage(message);
  }
}
