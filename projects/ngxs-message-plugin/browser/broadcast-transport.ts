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
  private isOpen = false;

  constructor(private readonly name: string) {}

  open(listener: TransportListener): Stop {
    if (typeof BroadcastChannel === 'undefined') {
      listener.blocked(new SyncError('unsupported', 'There is no BroadcastChannel here.'));
      return () => undefined;
    }
    const channel = this.channel ?? new BroadcastChannel(this.name);
    this.channel = channel;
    this.isOpen = true;
    // Chromium delivers `null` in place of some messages that it cannot rebuild.
    channel.onmessage = ({ data }) =>
      data === null ? listener.unreadable() : listener.message(data);
    channel.onmessageerror = () => listener.unreadable();
    return () => {
      this.isOpen = false;
      void Promise.resolve().then(() => this.closeUnlessReopened());
    };
  }

  send(message: Message): void {
    if (this.isOpen) this.channel?.postMessage(message);
  }

  /**
   * A tab that takes over stops as a child and starts as the host in one task. A new channel would miss the
   * messages that were on their way, such as the last writes of a tab that has just closed.
   */
  private closeUnlessReopened(): void {
    if (this.isOpen) return;
    this.channel?.close();
    this.channel = undefined;
  }
}
