import '@angular/compiler';
import { provideStore } from '@ngxs/store';
import { onTestFinished } from 'vitest';
import { createClient } from '../../ngxs-message-plugin/client';
import { type HeadlessHost, startHost } from '../../ngxs-message-plugin/headless';
import { type StateStorage, withNgxsHost, withPersistence } from '../../ngxs-message-plugin/index';
import { CounterState } from '../../ngxs-message-plugin/test/counter';
import { MemoryStorage } from '../../ngxs-message-plugin/test/storage';
import { webSocketTransport } from '../../ngxs-message-plugin/websocket';
import type { RoomToHost } from '../src';

/** A promise that the test resolves. */
export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

export async function countOf(child: ReturnType<typeof childOf>) {
  await child.whenSynced();
  return child.getSnapshot().count;
}

/** An app with a stored counter in each room. `events` lists the openings and closings. */
export function counterApp(
  config: object = {},
  states: any[] = [CounterState],
  own?: StateStorage,
  nameOf?: (room: string) => string,
) {
  const storage = new MemoryStorage();
  const events: string[] = [];
  const hosts: HeadlessHost[] = [];
  async function hostRoom({ name, messageHandler }: RoomToHost) {
    events.push(`open ${name}`);
    const sync = withNgxsHost(
      { ...config, messageHandler },
      withPersistence({ storage: own ?? storage, name: nameOf?.(name) }),
    );
    const host = await startHost([provideStore(states, sync)]);
    hosts.push(host);
    return { close: () => host.close().finally(() => events.push(`close ${name}`)) };
  }
  return { storage, events, hosts, hostRoom };
}

export function childOf(url: string, room = 'app', token?: string | (() => Promise<string>)) {
  const errors: { code: string; message: string }[] = [];
  const client = createClient<any>({
    messageHandler: webSocketTransport({ url, room, token }),
    onError: (error) => errors.push(error),
  });
  onTestFinished(client.close);
  return Object.assign(client, { errors });
}
