/*
 * Elected tabs whose persistence names differ are different stores, though they share one channel. They
 * keep that channel, since a fixed child knows no name and must still find a host.
 */

import type { Message } from './messages';

/** What a peer with no `store` may be saying as a fixed child. */
const OF_ANY_CHILD = ['hello', 'resync', 'actions', 'ping', 'pong', 'leave', 'attachment'];

/** @param name is empty in a tab with the default name, which has to say so only to be let in */
export function nameStore(message: Message, name: string | undefined): void {
  if (name || (name === '' && message.type === 'hello')) Object.assign(message, { store: name });
}

export function isOfAnotherStore(message: Message, name: string | undefined): boolean {
  if (name === undefined) return false;
  const { store } = message as { store?: unknown };
  if (store !== undefined) return store !== name;
  return name !== '' && !OF_ANY_CHILD.includes(message.type);
}
