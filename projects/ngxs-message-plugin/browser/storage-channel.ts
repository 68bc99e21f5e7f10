import { isObject } from '../core';

/**
 * Tells the other hosts of one origin that this one uses a storage, or has saved to it. They need not be
 * told to be safe, but a logout then reaches the tabs of an older build at once.
 */
export class StorageChannel {
  private channel?: BroadcastChannel;

  constructor(
    private readonly name: string,
    private readonly appVersion: string | undefined,
    private readonly onOtherHost: (appVersion: unknown) => void,
  ) {}

  open(): void {
    const isBrowser = typeof indexedDB !== 'undefined' && typeof BroadcastChannel !== 'undefined';
    if (this.channel || !isBrowser) return;
    this.channel = new BroadcastChannel(`ngxs-message-plugin:storage:${this.name}`);
    this.channel.onmessage = ({ data }) => {
      if (isObject(data)) this.onOtherHost(data['appVersion']);
    };
    this.announce();
  }

  announce(): void {
    this.channel?.postMessage({ appVersion: this.appVersion });
  }

  /** A message for an open channel would end a page's stay in the back/forward cache. */
  close(): void {
    this.channel?.close();
    this.channel = undefined;
  }
}
