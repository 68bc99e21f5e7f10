import { advice } from '../advice';
import type { Stop } from '../clock';
import { firstTime } from '../first-time';
import { EVERYONE } from '../older-releases/messages';
import { randomId } from '../random-id';
import { SyncError, toSyncError } from '../sync-error';
import type { Codec } from '../values/codec';
import type { ValueTypes } from '../values/value-type';
import { Attachments } from './attachments';
import type { EndpointOptions, Observer } from './endpoint';
import { assertValid, isMessage } from './guards';
import { type Body, envelop, type Message, type ProtocolMessage } from './messages';
import { isOfAnotherStore, nameStore } from './store-names';
import type { Peer, Transport, TransportListener } from './transport';

export interface WireListener extends Partial<
  Omit<TransportListener, 'message' | 'unreadable' | 'error'>
> {
  message(message: ProtocolMessage, link?: Peer): void;
  /** A message of another protocol version or `appVersion`. It has been reported already. */
  mismatch(message: Message, error: SyncError, link?: Peer): void;
}

/** Where a message goes: `id` on any transport, and `link` too on a linked one. */
export interface Address {
  readonly id: string;
  readonly link?: Peer;
}

/** By observer, which the two roles of a tab share: what it said as a child is no news as the host. */
const news = new WeakMap<Observer, ReturnType<typeof firstTime>>();

/** An endpoint's side of a transport. Only valid messages that are meant for it get through. */
export class Wire implements Codec {
  private id = '';
  private stop?: Stop;
  private attachments?: Attachments;
  /** An attachment that is unreadable is reported later, with its path. */
  private hasMetAttachments = false;

  readonly types: ValueTypes;
  private readonly transport: Transport;
  private readonly observer: Observer;
  private readonly app?: string;
  private readonly storeName?: string;

  constructor({ transport, observer, types, appVersion, storeName }: EndpointOptions) {
    this.transport = transport;
    this.observer = observer;
    this.types = types;
    this.app = appVersion;
    this.storeName = storeName;
  }

  get address(): string {
    return this.id;
  }

  /** Whether platform objects can be sent. */
  get clones(): boolean {
    return !!this.transport.clones;
  }

  get isOpen(): boolean {
    return this.stop !== undefined;
  }

  /** Each opening has a new address, so that nothing meant for an earlier one applies. */
  open(listener: WireListener): void {
    this.id = randomId();
    if (this.clones) this.attachments = new Attachments();
    const whileOpen = (): WireListener | undefined => (this.isOpen ? listener : undefined);
    this.stop = this.transport.open({
      message: (data, link) => this.receive(listener, data, link),
      unreadable: () => {
        if (this.hasMetAttachments) return;
        this.report(new SyncError('malformed', 'Dropped a message that could not be read.'));
      },
      linked: () => {
        this.beginAfresh();
        whileOpen()?.linked?.();
      },
      alive: (link) => whileOpen()?.alive?.(link),
      changed: (link) => whileOpen()?.changed?.(link),
      paused: (link) => whileOpen()?.paused?.(link),
      unlinked: (link) => {
        this.attachments?.forget(link);
        whileOpen()?.unlinked?.(link);
      },
      replaced: (link) => whileOpen()?.replaced?.(link),
      moved: () => whileOpen()?.moved?.(),
      room: (status) => whileOpen()?.room?.(status),
      blocked: (error) => {
        this.report(error);
        listener.blocked?.(error);
      },
      error: (error) => this.report(error),
    });
  }

  close(): void {
    const stop = this.stop;
    this.stop = undefined;
    stop?.();
  }

  /** Returns why the transport did not take the message, if it said so. */
  send(body: Body, to: Address): SyncError | undefined {
    return this.post(body, to.id, to.link && [to.link]);
  }

  broadcast(body: Body, links?: readonly Peer[]): void {
    this.post(body, undefined, links);
  }

  /** On a shared channel nothing vouches for a sender, so its address is all that is known. */
  peerAt({ id, link }: Address): Peer {
    const { origin } = this.transport;
    return link ?? (origin === undefined ? { id } : { id, origin });
  }

  /** Has a transport that gave up try again, and returns whether it is one that can. */
  revive(): boolean {
    this.beginAfresh();
    this.transport.revive?.();
    return !!this.transport.revive;
  }

  /** Reports a problem once, however often it recurs. */
  report(error: SyncError, key = error.message): void {
    const isNews = news.get(this.observer) ?? firstTime();
    news.set(this.observer, isNews);
    if (isNews(key)) this.observer.error(error);
  }

  /** Where connections come and go, each outage and each refusal is news. */
  private beginAfresh(): void {
    if (this.transport.revive) news.delete(this.observer);
  }

  private post(body: Body, to?: string, links?: readonly Peer[]): SyncError | undefined {
    if (!this.isOpen) return undefined;
    const light = this.attachments?.detach(body, (attachment) => this.post(attachment, to, links));
    const { app } = this;
    const message = envelop(light ?? body, this.id, to ?? (app && EVERYONE));
    if (app) Object.assign(message, { app });
    nameStore(message, this.storeName);
    try {
      this.transport.send(message, links);
    } catch (cause) {
      // To the protocol this is one more lost message.
      const failure = toSyncError(cause, 'transport', 'The transport failed to send a message');
      if (body.type !== 'attachment') this.report(failure);
      return failure;
    }
    this.observer.traffic?.({ direction: 'sent', message });
    return undefined;
  }

  private receive(listener: WireListener, data: unknown, link?: Peer): void {
    if (!this.isOpen) return;
    if (!isMessage(data)) {
      this.report(new SyncError('malformed', `Dropped a foreign message.${advice('own-channel')}`));
      return;
    }
    this.hasMetAttachments ||= data.type === 'attachment';
    const { from, to = EVERYONE } = data;
    if (from === this.id || (to !== EVERYONE && to !== this.id)) return;
    if (isOfAnotherStore(data, this.storeName)) return;

    this.observer.traffic?.({ direction: 'received', message: data });
    try {
      assertValid(data, this.app);
    } catch (error) {
      this.report(error as SyncError);
      if ((error as SyncError).code === 'version') {
        listener.mismatch(data, error as SyncError, link);
      }
      return;
    }
    if (this.attachments?.attach(data, link ?? data.from) !== false) listener.message(data, link);
  }
}
