import {
  readsCompactForms,
  envelop,
  isMessage,
  isSmall,
  type Message,
  type Peer,
  randomId,
  type Stop,
  toSyncError,
  type Transport,
  type TransportListener,
} from '../core';

/** A `MessagePort`, a `Worker`, or the global scope inside a dedicated worker. */
export interface PortLike {
  postMessage(message: unknown): void;
  addEventListener(type: string, listener: (event: Event) => void): void;
  removeEventListener(type: string, listener: (event: Event) => void): void;
  start?(): void;
  close?(): void;
}

/** Sets up ports between windows for as long as the transport is open. */
export type Handshake = (
  ports: PortTransport,
  listener: TransportListener,
) => { stop: Stop; seek?(): void };

export interface LinkOptions {
  readonly source?: MessageEventSource;
  readonly origin?: string;
  /** The other end may yet turn the port down, so it counts as connected once it speaks. */
  readonly tentative?: boolean;
}

interface Link {
  readonly port: PortLike;
  readonly peer: Peer;
  readonly receive: (event: Event) => void;
  connected: boolean;
  /** The other end takes a list of messages as JSON, which is several times quicker to clone. */
  takesText?: boolean;
  /** Messages as JSON that have yet to be posted. */
  readonly batch: string[];
}

const PORT_EVENTS = ['message', 'messageerror'];

/**
 * A transport with one port for each peer. Who is on the other end was settled when the port was added,
 * by a handshake or by the app.
 *
 * Small messages travel as JSON, and those sent within `together` share one `postMessage`. For example,
 * a host's patch and the result of the action that caused it arrive as one text, `[{...},{...}]`.
 */
export class PortTransport implements Transport {
  readonly linked = true;
  readonly clones = true;

  private readonly links = new Map<Peer, Link>();
  private listener?: TransportListener;
  private isBatching = false;
  /** The handshake that is running while the transport is open. */
  private running?: ReturnType<Handshake>;

  constructor(
    private readonly handshake?: Handshake,
    private readonly onSourcesChange?: () => void,
  ) {}

  get size(): number {
    return this.links.size;
  }

  get sources(): MessageEventSource[] {
    return [...this.links.values()].flatMap(({ peer, connected }) =>
      connected && peer.source ? [peer.source] : [],
    );
  }

  open(listener: TransportListener): Stop {
    this.listener = listener;
    this.running = this.handshake?.(this, listener);
    return () => {
      this.listener = undefined;
      this.running?.stop();
      this.running = undefined;
    };
  }

  send(message: Message, to?: readonly Peer[]): void {
    if (!to || message.type === 'heartbeat') this.dropClosedWindows();
    let text: string | undefined;
    for (const peer of to ?? this.links.keys()) {
      const link = this.links.get(peer);
      if (!link) continue;
      if (link.takesText) text ??= isSmall(message) ? JSON.stringify(message) : '';
      if (link.takesText && text) {
        link.batch.push(text);
        if (!this.isBatching) this.flush(link);
      } else {
        this.flush(link);
        this.post(link, message);
      }
    }
  }

  together(work: () => void): void {
    const wasBatching = this.isBatching;
    this.isBatching = true;
    try {
      work();
    } finally {
      this.isBatching = wasBatching;
      for (const link of this.links.values()) this.flush(link);
    }
  }

  seek(): void {
    this.dropClosedWindows();
    this.running?.seek?.();
  }

  has(port: PortLike): boolean {
    return !!this.linkOf(port);
  }

  add(port: PortLike, { source, origin, tentative }: LinkOptions = {}): void {
    if (this.has(port)) return;
    const peer: Peer = { id: randomId(), ...(origin && { origin }), ...(source && { source }) };
    const link: Link = {
      port,
      peer,
      connected: false,
      batch: [],
      receive: (event) => this.receive(link, event),
    };
    this.links.set(peer, link);
    for (const type of PORT_EVENTS) port.addEventListener(type, link.receive);
    port.start?.();
    if (!tentative) this.connect(link);
    this.listener?.linked();
  }

  remove(port: PortLike): void {
    const link = this.linkOf(port);
    if (!link) return;
    this.links.delete(link.peer);
    for (const type of PORT_EVENTS) port.removeEventListener(type, link.receive);
    this.flush(link);
    hangUp(port);
    if (link.connected) this.onSourcesChange?.();
    this.listener?.unlinked(link.peer);
  }

  dispose(): void {
    for (const link of this.links.values()) this.remove(link.port);
  }

  private flush(link: Link): void {
    const texts = link.batch.splice(0);
    if (texts.length > 0) this.post(link, `[${texts.join()}]`);
  }

  private post(link: Link, message: Message | string): void {
    try {
      link.port.postMessage(message);
    } catch (cause) {
      // The other end reports an attachment that does not come, with its path.
      if ((message as Message).type === 'attachment') return;
      this.listener?.error(toSyncError(cause, 'transport', 'A port refused a message'));
    }
  }

  /** A window that crashed or was killed says no goodbye. */
  private dropClosedWindows(): void {
    for (const link of this.links.values()) {
      if ((link.peer.source as Window | undefined)?.closed) this.remove(link.port);
    }
  }

  private linkOf(port: PortLike): Link | undefined {
    return [...this.links.values()].find((link) => link.port === port);
  }

  private connect(link: Link): void {
    if (link.connected) return;
    link.connected = true;
    this.onSourcesChange?.();
  }

  private receive(link: Link, event: Event): void {
    if (event.type === 'messageerror') return this.listener?.unreadable();
    for (const message of unpack((event as MessageEvent).data)) {
      const body = Object(message) as { type?: unknown; compact?: unknown };
      if (body.type === 'close' && isMessage(message)) return this.remove(link.port);
      // A port of the app's own may get another peer, which starts with a `hello` or a `snapshot`.
      if (body.type === 'hello' || body.type === 'snapshot') {
        link.takesText = readsCompactForms(body);
      }
      this.connect(link);
      if (this.links.has(link.peer)) this.listener?.message(message, link.peer);
    }
  }
}

/** Data that is no list of messages comes back as it is, for the core to drop. */
function unpack(data: unknown): unknown[] {
  try {
    if (typeof data === 'string' && data.startsWith('[')) return JSON.parse(data) as unknown[];
  } catch {
    // The text only looked like a list.
  }
  return [data];
}

/** Ports have no `close` event in Chromium, so the other end has to be told. */
export function hangUp(port: PortLike): void {
  try {
    port.postMessage(envelop({ type: 'close' }, ''));
  } catch {
    // A port that takes no message has nobody to tell.
  }
  // Only real ports have `start`. Closing a worker's global scope would end the worker.
  if (port.start) port.close?.();
}
