import { Subject } from 'rxjs';
import { adaptCustomTransport } from '../../browser';
import { type Clock, isMessage, type Message, type Transport } from '../../core';
import { MessageCommunicationService } from './message-communication.service';

/** A built-in transport in the public shape. The plugin itself uses its richer side. */
export class TransportService extends MessageCommunicationService {
  private readonly received = new Subject<Message>();
  readonly messages$ = this.received.asObservable();
  readonly transport: Transport;

  constructor(inner: Transport) {
    super();
    this.transport = {
      linked: inner.linked,
      clones: inner.clones,
      origin: inner.origin,
      hasRooms: inner.hasRooms,
      isInProcess: inner.isInProcess,
      get maxSize() {
        return inner.maxSize;
      },
      revive: inner.revive?.bind(inner),
      forgetRoom: inner.forgetRoom?.bind(inner),
      hasMoved: inner.hasMoved?.bind(inner),
      redial: inner.redial?.bind(inner),
      together: inner.together?.bind(inner),
      send: (message, to) => inner.send(message, to),
      seek: () => inner.seek?.(),
      dispose: () => inner.dispose?.(),
      open: (listener) =>
        inner.open({
          ...listener,
          message: (data, link) => {
            if (this.received.observed && isMessage(data)) this.received.next(data);
            listener.message(data, link);
          },
        }),
    };
  }

  postMessage(message: Message): void {
    this.transport.send(message);
  }
}

export function transportOf(service: MessageCommunicationService, clock: Clock): Transport {
  return service instanceof TransportService
    ? service.transport
    : adaptCustomTransport(service, clock);
}
