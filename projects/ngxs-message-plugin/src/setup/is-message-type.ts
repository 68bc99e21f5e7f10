import { isMessage } from '../../core';

/** Whether an event is this library's, for `message` listeners that want to skip those. */
export function isMessageType(event: MessageEvent): boolean {
  return isMessage(event.data);
}
