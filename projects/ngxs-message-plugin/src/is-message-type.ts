import { isMessage, type Message } from '../core';

/** Whether an event is this library's, for `message` listeners that want to skip those. */
export function isMessageType(event: MessageEvent): event is MessageEvent<Message> {
  return isMessage(event.data);
}
