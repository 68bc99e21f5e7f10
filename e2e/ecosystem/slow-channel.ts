import { type Message, MessageCommunicationService } from 'ngxs-message-plugin';
import { delay, fromEvent, map } from 'rxjs';

/** A `BroadcastChannel` on which each message takes that many milliseconds. */
export function slowChannel(latency: number) {
  const channel = new BroadcastChannel('slow');
  const messages$ = fromEvent<MessageEvent>(channel, 'message').pipe(
    map(({ data }) => data),
    delay(latency),
  );
  const postMessage = (message: Message) => channel.postMessage(message);
  return { provide: MessageCommunicationService, useValue: { messages$, postMessage } };
}
