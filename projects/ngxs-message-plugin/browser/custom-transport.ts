import { type Clock, Job, type Message, toSyncError, type Transport } from '../core';

const RESUBSCRIBE_MS = 1000;

/** The shape of a `MessageCommunicationService`, with no need for rxjs. */
export interface CustomTransport {
  readonly messages$: {
    subscribe(observer: { next(message: Message): void; error(error: unknown): void }): {
      unsubscribe(): void;
    };
  };
  postMessage(message: Message): void;
}

export function adaptCustomTransport(custom: CustomTransport, clock: Clock): Transport {
  return {
    send: (message) => custom.postMessage(message),
    open(listener) {
      let subscription: { unsubscribe(): void } | undefined;
      const subscribing = new Job(clock, () => {
        subscription = custom.messages$.subscribe({
          // A Subject delivers while its sender is still sending. Deferring keeps the two apart.
          next: (message) => clock.defer(() => listener.message(message)),
          error(cause) {
            listener.error(toSyncError(cause, 'transport', "The transport's messages$ failed"));
            subscribing.within(RESUBSCRIBE_MS);
          },
        });
      });
      subscribing.now();
      return () => {
        subscribing.cancel();
        subscription?.unsubscribe();
      };
    },
  };
}
