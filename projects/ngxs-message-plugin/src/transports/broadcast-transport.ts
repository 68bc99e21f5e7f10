import {
  type Message,
  type Stop,
  SyncError,
  type Transport,
  type TransportListener,
} from '../../core';
import { ownOrigin } from './origins';

/** One channel for all tabs, frames and workers of an origin. The browser keeps others out. */
export class BroadcastTransport implements Transport {
  readonly clones = true;
  readonly origin = ownOrigin();

  private channel?: BroadcastChannel;

  constructor(private readonly name: string) {}

  open(listener: TransportListener): Stop {
    const channel = (this.channel = new BroadcastChannel(this.name));
    channel.onmessage = ({ data }) => listener.message(data);
    channel.onmessageerror = () =>
      listener.error(new SyncError('malformed', 'Dropped a message that could not be read.'));
    return () => {
      this.channel = undefined;
      channel.close();
    };
  }

  send(message: Message): void {
    this.channel?.postMessage(message);
  }
}
