import {
  type Clock,
  type Message,
  type Peer,
  randomId,
  type Stop,
  SyncError,
  toSyncError,
  type Transport,
  type TransportFactory,
  type TransportListener,
  type TransportMaker,
} from '../core';
import { OPAQUE_ORIGIN } from './origins';

interface Listeners<Event> {
  addListener(listener: (event: Event) => void): void;
  removeListener(listener: (event: Event) => void): void;
}

interface Port {
  readonly name: string;
  readonly sender?: { readonly origin?: string };
  readonly onMessage: Listeners<unknown>;
  readonly onDisconnect: Listeners<unknown>;
  postMessage(message: unknown): void;
  disconnect(): void;
}

interface Runtime {
  readonly lastError?: unknown;
  readonly onConnect?: Listeners<Port>;
  connect(info: { name: string }): Port;
}

const PORT_NAME = 'ngxs-message-plugin';

/** A port outlives the worker if a page of the extension listens for ports too. */
const SILENT_PORT_MS = 10_000;

/** The `messageHandler` of a browser extension's service worker, popup, pages and content scripts. */
export function extensionTransport(): TransportFactory {
  return {
    createTransport: (role, clock) => new ExtensionTransport(role, clock),
  } satisfies TransportMaker;
}

class ExtensionTransport implements Transport {
  readonly linked = true;
  /** Chromium's limit is 64 MiB, and escaping can double a payload. */
  readonly maxSize = 2 ** 25;

  private readonly runtime = runtimeOf(globalThis);
  private readonly ports = new Map<Peer, Port>();
  /** Each child's last message, of those that came while the host was starting. */
  private readonly early = new Map<Peer, unknown>();
  private listener?: TransportListener;
  private heardAt = 0;

  constructor(
    private readonly role: 'host' | 'child',
    private readonly clock: Clock,
  ) {
    // The connection that woke the worker goes only to listeners that are added as the worker starts.
    if (role === 'host') this.runtime?.onConnect?.addListener(this.accept);
  }

  open(listener: TransportListener): Stop {
    this.listener = listener;
    this.clock.defer(() => {
      if (!this.runtime) {
        listener.blocked(new SyncError('unsupported', 'This is no part of a browser extension.'));
      }
      for (const [peer, message] of this.early) listener.message(message, peer);
      this.early.clear();
    });
    return () => {
      this.listener = undefined;
      this.hangUp();
    };
  }

  send(message: Message, to?: readonly Peer[]): void {
    for (const peer of to ?? this.ports.keys()) {
      try {
        this.ports.get(peer)?.postMessage(message);
      } catch (cause) {
        this.listener?.error(toSyncError(cause, 'transport', 'A port refused a message'));
      }
    }
  }

  /** Only a new port wakes a worker that has stopped. */
  seek(): void {
    const { runtime, listener } = this;
    if (this.ports.size > 0 && this.clock.now() - this.heardAt > SILENT_PORT_MS) {
      return this.hangUp();
    }
    if (this.ports.size > 0 || !runtime || !listener) return;
    try {
      this.add(runtime.connect({ name: PORT_NAME }), { id: randomId() });
    } catch (cause) {
      const context = 'The extension has been reloaded or removed, so this page must be reloaded';
      return listener.blocked(toSyncError(cause, 'transport', context));
    }
    listener.linked();
  }

  dispose(): void {
    if (this.role === 'host') this.runtime?.onConnect?.removeListener(this.accept);
    this.hangUp();
  }

  /** The browser gives a content script the origin of its page. With none, a peer would pass for our own. */
  private readonly accept = (port: Port): void => {
    if (port.name !== PORT_NAME) return;
    this.add(port, { id: randomId(), origin: port.sender?.origin ?? OPAQUE_ORIGIN });
  };

  private add(port: Port, peer: Peer): void {
    this.ports.set(peer, port);
    this.heardAt = this.clock.now();
    port.onMessage.addListener((message) => {
      this.heardAt = this.clock.now();
      if (this.listener) this.listener.message(message, peer);
      else this.early.set(peer, message);
    });
    port.onDisconnect.addListener(() => {
      // The browser logs an error that nobody has read.
      void this.runtime?.lastError;
      this.remove(peer);
    });
  }

  private hangUp(): void {
    for (const [peer, port] of [...this.ports]) {
      port.disconnect();
      this.remove(peer);
    }
  }

  private remove(peer: Peer): void {
    this.early.delete(peer);
    if (this.ports.delete(peer)) this.listener?.unlinked(peer);
  }
}

/** An ordinary page may have `chrome.runtime` too, but with no id. */
function runtimeOf(scope: object): Runtime | undefined {
  const { chrome } = scope as { chrome?: { runtime?: Runtime & { id?: string } } };
  return chrome?.runtime?.id ? chrome.runtime : undefined;
}
