import { SyncError, toSyncError } from '../core';
import { MAX_ROOM_LENGTH } from './relay-protocol';
import type { GivenOptions } from './web-socket-options';

/** The room that the app names at this moment. Throws a `config` error if that is no name. */
export function roomOf({ room }: Pick<GivenOptions, 'room'>): string {
  let name: unknown;
  try {
    name = typeof room === 'function' ? room() : room;
  } catch (cause) {
    throw toSyncError(cause, 'config', '"room" of webSocketTransport() threw');
  }
  if (typeof name === 'string' && name && name.length <= MAX_ROOM_LENGTH) return name;
  const expected = `a name of 1 to ${MAX_ROOM_LENGTH} characters, or a function that gives one`;
  throw new SyncError('config', `"room" of webSocketTransport() must be ${expected}.`);
}
