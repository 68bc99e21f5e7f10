import {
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
  readonly onEvent: (event: Event) => void;
  connected: boolean;
  /** The other end takes a list of messages as JSON, which is several times quicker to clone. */
  takesText?: boolean;
}

const PORT_EVENTS = ['message', 'messageerror'];

/** One port for each peer. Who is on the other end was settled when the port was added. */
export class PortTransport implements Transport {
  readonly linked = true;
  readonly clones = true;

  private readonly links = new Map<Peer, Link>();
  private listener?: TransportListener;
  /** Within `together`, the texts that wait for its end. */
  private held?: Map<Link, string[]>;
  private meeting?: ReturnType<Handshake>;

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
    this.meeting = this.handshake?.(this, listener);
    return () => {
      this.listener = undefined;
      this.meeting?.stop();
      this.meeting = undefined;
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
        if (!this.held) this.post(link, `[${text}]`);
        else if (!this.held.get(link)?.push(text)) this.held.set(link, [text]);
      } else {
        this.release(link);
        this.post(link, message);
      }
    }
  }

  together(work: () => void): void {
    const isOuter = !this.held;
    const held = (this.held ??= new Map<Link, string[]>());
    try {
      work();
    } finally {
      for (const link of held.keys()) this.release(link);
      if (isOuter) this.held = undefined;
    }
  }

  seek(): void {
    this.dropClosedWindows();
    this.meeting?.seek?.();
  }

  has(port: PortLike): boolean {
    return this.linkOf(port) !== undefined;
  }

  add(port: PortLike, { source, origin, tentative }: LinkOptions = {}): void {
    if (this.has(port)) return;
    const peer: Peer = { id: randomId(), ...(origin && { origin }), ...(source && { source }) };
    const link: Link = { port, peer, connected: false, onEvent: (e) => this.receive(link, e) };
    this.links.set(peer, link);
    for (const type of PORT_EVENTS) port.addEventListener(type, link.onEvent);
    port.start?.();
    if (!tentative) this.connect(link);
    this.listener?.linked();
  }

  remove(port: PortLike): void {
    const link = this.linkOf(port);
    if (!link) return;
    this.links.delete(link.peer);
    for (const type of PORT_EVENTS) port.removeEventListener(type, link.onEvent);
    this.release(link);
    hangUp(port);
    if (link.connected) this.onSourcesChange?.();
    this.listener?.unlinked(link.peer);
  }

  dispose(): void {
    for (const { port } of this.links.values()) this.remove(port);
  }

  private release(link: Link): void {
    const texts = this.held?.get(link);
    if (texts && this.held?.delete(link)) this.post(link, `[${texts.join()}]`);
  }

  private post({ port }: Link, message: Message | string): void {
    try {
      port.postMessage(message);
    } catch (cause) {
      // The other end reports an attachment that does not come, with its path.
      if ((message as Message).type === 'attachment') return;
      this.listener?.error(toSyncError(cause, 'transport', 'A port refused a message'));
    }
  }

  /** A window that crashed or was killed says no goodbye. */
  private dropClosedWindows(): void {
    for (const { port, peer } of this.links.values()) {
      if ((peer.source as Window | undefined)?.closed) this.remove(port);
    }
  }

  private linkOf(port: PortLike): Link | undefined {
    for (const link of this.links.values()) if (link.port === port) return link;
    return undefined;
  }

  private connect(link: Link): void {
    if (link.connected) return;
    link.connected = true;
    this.onSourcesChange?.();
  }

  private receive(link: Link, event: Event): void {
    const { data } = event as MessageEvent<unknown>;
    if (event.type === 'messageerror') return this.listener?.unreadable();
    for (const message of unpack(data)) {
      const { type, compact } = Object(message) as { type?: unknown; compact?: unknown };
      if (type === 'close' && isMessage(message)) return this.remove(link.port);
      // A port of the app's own may get another peer, which starts with one of these.
      if (type === 'hello' || type === 'snapshot') link.takesText = compact === true;
      this.connect(link);
      if (this.links.has(link.peer)) this.listener?.message(message, link.peer);
    }
  }
}

/** What is no list of messages comes back as it is, for the core to drop. */
function unpack(data: unknown): unknown[] {
  try {
    return typeof data === 'string' && data.startsWith('[')
      ? (JSON.parse(data) as unknown[])
      : [data];
  } catch {
    return [data];
  }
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
