/*
 * `hostRoom` gives every room the same providers. With a constant persistence `name`, all the rooms would
 * share one record, and one user would get another's state. The second such room is therefore refused.
 */

import { inject } from '@angular/core';
import { type StateStorage, SyncError, type TransportMaker } from '../core';
import { RECORD_OPTIONS, SETTINGS } from '../src/context';
import type { RelayHook } from './relay-hook';

/** The room that each storage last opened. A constant name repeats at the next room, so no more are kept. */
const lastUses = new WeakMap<StateStorage, { name: string; room: string }>();

export function assertOwnRecord(): void {
  const handler = inject(SETTINGS).messageHandler as Partial<RelayHook & TransportMaker>;
  const { storage, name } = inject(RECORD_OPTIONS, { optional: true }) ?? {};
  const { storeName: room } = handler;
  const isHostedByRelay = !!handler.attachHost;
  if (!isHostedByRelay || !room || !storage || !name) return;

  const last = lastUses.get(storage);
  if (last?.name === name && last.room !== room) {
    const rooms = `The rooms ${JSON.stringify(last.room)} and ${JSON.stringify(room)}`;
    const problem = `${rooms} have the same persistence name, and would share one state.`;
    throw new SyncError(
      'config',
      `${problem} Leave out "name", or derive it from the room's name.`,
    );
  }
  lastUses.set(storage, { name, room });
}
