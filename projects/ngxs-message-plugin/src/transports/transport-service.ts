import { retry, Subject, tap } from 'rxjs';
import { type Clock, isMessage, type Message, toSyncError, type Transport } from '../../core';
import { MessageCommunicationService } from './message-communication.service';

const RESUBSCRIBE_MS = 1000;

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
      get maxSize() {
        return inner.maxSize;
      },
      revive: () => inner.revive?.(),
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
  if (service instanceof TransportService) return service.transport;
  return {
    send: (message) => service.postMessage(message),
    open(listener) {
      const failed = (cause: unknown): void =>
        listener.error(toSyncError(cause, 'transport', "The transport's messages$ failed"));
      const subscription = service.messages$
        .pipe(tap({ error: failed }), retry({ delay: RESUBSCRIBE_MS }))
        // A Subject delivers while its sender is still sending. Deferring keeps the two apart.
        .subscribe((message) => clock.defer(() => listener.message(message)));
      return () => subscription.unsubscribe();
    },
  };
}
