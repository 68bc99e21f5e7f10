import { type Config, type PersistenceOptions, withLocalWrites, withPersistence } from '../index';
import { STATE_KEEPER } from '../src/context';
import { type AppOptions, startApp } from './apps';
import { MEMBERS } from './members';
import type { MemoryStorage } from './storage';

export const SETUPS = [
  ['a fixed host', true, false],
  ['an elected host', 'auto', false],
  ['an elected host with local writes', 'auto', true],
] as const;

export interface KeptAppOptions extends AppOptions {
  config?: Config;
  persistence?: PersistenceOptions;
}

/** Starts apps with users and orders on one storage. Each is a store of its own, unless given a channel. */
export function keptApps(role: boolean | 'auto', hasLocalWrites: boolean) {
  return async (
    storage: MemoryStorage,
    { config, persistence, ...options }: KeptAppOptions = {},
  ) => {
    const features = [
      withPersistence({ name: 'app', storage, ...persistence }),
      ...(hasLocalWrites ? [withLocalWrites()] : []),
      ...(options.features ?? []),
    ];
    const providers = [MEMBERS.providers, options.providers ?? []];
    const app = await startApp(
      role,
      { messageHandler: 'broadcast', broadcastChannelName: crypto.randomUUID(), ...config },
      { ...MEMBERS, ...options, providers, features },
    );
    const keeper = app.get(STATE_KEEPER);
    return {
      ...app,
      ids: () => idsIn(app.state()),
      close: () => (app.destroy(), keeper?.closed),
      /** Dispatches, and resolves when the result is stored. */
      async commit(...actions: object[]) {
        await app.dispatch(actions);
        await app.connection.flush();
      },
    };
  };
}

export const idsIn = (state: any) => state?.orders?.rows.map(({ id }: any) => id);
export const ordersOf = (...ids: string[]) => ({
  rows: ids.map((id) => ({ id })),
  isLoading: false,
});
export const sessionOf = (user: string) => ({ user, token: `token of ${user}` });
