import { inject, Injectable } from '@angular/core';
import { State, Store } from '@ngxs/store';
import { Subject } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { SyncError, withLocalWrites, withValueTypes } from '../../../index';
import { eventually, startApp } from '../../../test/apps';
import { idsIn, keptApps, ordersOf, sessionOf, SETUPS } from '../../../test/kept-apps';
import {
  addOrder,
  load,
  LOG_OUT,
  logIn,
  MEMBERS,
  NO_ORDERS,
  NOBODY,
  renew,
  server,
  SIGN_OFF,
  userId,
  WIPE,
} from '../../../test/members';
import { MemoryStorage } from '../../../test/storage';
import { useTabs } from '../../../test/tabs';
import { TestNetwork } from '../../../testing';

const { channel } = useTabs();

const textOf = (storage: MemoryStorage) => [...storage.texts.values()].join();
const ofUserOne = (more = {}) =>
  new MemoryStorage().with({ session: sessionOf('one'), orders: ordersOf('a') }, more);

describe.each(SETUPS)('%s', (_, role, hasLocalWrites) => {
  const start = keptApps(role, hasLocalWrites);
  const onChannel = (more = {}) => ({ config: { broadcastChannelName: channel(), ...more } });
  const join = async (more = {}) => {
    const config = { messageHandler: 'broadcast' as const, ...onChannel(more).config };
    const child = await startApp(false, config, MEMBERS);
    await child.connection.whenSynced();
    return child;
  };

  describe('beside another host on its storage', () => {
    it("keeps that host's changes, also within one slice", async () => {
      const storage = ofUserOne();
      const [one, other] = [await start(storage), await start(storage)];
      await one.commit(addOrder('b'), renew('new'));
      await other.commit(addOrder('c'));
      expect(storage.state).toEqual({
        session: { user: 'one', token: 'new' },
        orders: ordersOf('a', 'b', 'c'),
      });
      expect(other.state()).toEqual(storage.state);
    });

    it('catches up before it serves a new window', async () => {
      const storage = ofUserOne();
      const [old] = [await start(storage), await start(storage, onChannel())];
      await old.commit(addOrder('b'));
      expect(idsIn((await join()).state())).toEqual(['a', 'b']);
    });

    it.each([
      [LOG_OUT, {}],
      [WIPE, {}],
      [SIGN_OFF, { userId }],
    ])("does not undo that host's logout (%j)", async (logout, config) => {
      server.response = new Subject();
      const storage = ofUserOne();
      const old = await start(storage, onChannel(config));
      const [child, other] = [await join(config), await start(storage, { config })];
      old.store.dispatch(load('observable'));
      await other.commit(logout, logIn('two'));
      await old.commit(renew('of one'), addOrder('of one'));
      await child.connection.flush();

      expect(textOf(storage)).not.toContain('of one');
      for (const app of [old, child]) expect(app.state().session).toEqual(sessionOf('two'));
      expect((server.response as Subject<string>).observed).toBe(false);
    });

    it('does not mix two users who have each logged in from nobody', async () => {
      const storage = new MemoryStorage();
      const config = { userId };
      const [one, other] = [await start(storage, { config }), await start(storage, { config })];
      await one.commit(logIn('one'), addOrder('of one'));
      await other.commit(logIn('two'), addOrder('of two'));
      await one.commit(addOrder('of one, later'));
      expect(storage.state).toEqual({ session: sessionOf('two'), orders: ordersOf('of two') });
    });

    it('is not logged in again by a host of release 1.1', async () => {
      const storage = ofUserOne();
      const app = await start(storage);
      await app.commit(LOG_OUT);
      storage.with({ session: sessionOf('one'), orders: ordersOf('a', 'b') }, { revision: 2 });
      await app.commit(addOrder('of a guest'));
      expect(storage.state).toEqual({ session: NOBODY, orders: ordersOf('of a guest') });
    });

    it('keeps its own rows when a host of release 1.1 writes over them', async () => {
      const storage = ofUserOne();
      const app = await start(storage);
      await app.commit(addOrder('b'));
      storage.with({ session: sessionOf('one'), orders: ordersOf('a', 'c') }, { revision: 2 });
      await app.commit(addOrder('d'));
      expect(idsIn(storage.state).sort()).toEqual(['a', 'b', 'c', 'd']);
    });

    it('goes on merging after a logout, in a storage that keeps no notes', async () => {
      const storage = ofUserOne();
      const write = storage.write.bind(storage);
      storage.write = (name, record, change) =>
        write(name, { ...record, notes: undefined }, change);
      const one = await start(storage);
      await one.commit(LOG_OUT);
      const other = await start(storage);
      for (const id of ['a', 'b', 'c']) {
        await other.commit(addOrder(id));
        await one.commit(addOrder(id + id));
      }
      expect(idsIn(storage.state).sort()).toEqual(['a', 'aa', 'b', 'bb', 'c', 'cc']);
    });

    it('resets the slices that a host which has changed the user does not share', async () => {
      const storage = ofUserOne();
      const app = await start(storage, { config: { userId } });
      const other = await start(storage, { config: { userId, sharedStates: ['session'] } });
      await other.commit(logIn('two'));
      await app.commit(addOrder('b'));
      expect(app.state()).toEqual({ session: sessionOf('two'), orders: NO_ORDERS });
    });

    it('keeps a slice that only that host shares', async () => {
      const storage = ofUserOne();
      const old = await start(storage, { config: { sharedStates: ['session'] } });
      const newer = await start(storage);
      await newer.commit(addOrder('b'));
      await old.commit(renew('new'));
      expect(idsIn(storage.state)).toContain('b');
    });
  });

  describe('of an older version', () => {
    const migrate = ({ session, orders }: any) => ({ session, orders });
    const v1 = { persistence: { version: 1 } };
    const v2 = { persistence: { version: 2, migrate } };

    it('saves beside the newer state after a rollback, and an upgrade takes the later', async () => {
      const storage = ofUserOne({ version: 2 });
      const untouched = await start(storage, v1);
      await untouched.close();
      expect(untouched.errors).toMatchObject([{ code: 'version' }]);
      expect(storage.changes).toEqual([]);

      const first = await start(storage, v1);
      await first.commit(addOrder('of 1'));
      await first.close();
      expect(idsIn(storage.state)).toEqual(['a']);
      const second = await start(storage, v1);
      expect([second.ids(), second.errors]).toEqual([['of 1'], []]);
      await second.close();

      const upgraded = await start(storage, v2);
      expect(upgraded.ids()).toEqual(['of 1']);
      await upgraded.commit(addOrder('of 2'));
      await upgraded.close();
      expect((await start(storage, v2)).ids()).toEqual(['of 1', 'of 2']);
    });

    it('does not save its defaults over the newer state for a flush', async () => {
      const storage = ofUserOne({ version: 2 });
      const rolledBack = await start(storage, v1);
      await rolledBack.connection.flush();
      await rolledBack.close();
      expect((await start(storage, v2)).ids()).toEqual(['a']);
    });

    it.each([
      ['a rollback', ['of 1', 'of 2']],
      ['a deploy', ['a', 'of 1', 'of 2']],
    ])('reaches the newest version by way of a third, after %s', async (event, ids) => {
      const v3 = { persistence: { version: 3, migrate } };
      const storage = ofUserOne({ version: event === 'a rollback' ? 3 : 1 });
      const oldest = await start(storage, v1);
      if (event === 'a deploy') await (await start(storage, v3)).close();
      await oldest.commit(addOrder('of 1'));
      await oldest.close();
      const between = await start(storage, v2);
      await between.commit(addOrder('of 2'));
      await between.close();
      expect((await start(storage, v3)).ids()).toEqual(ids);
    });

    it.each([LOG_OUT, WIPE, SIGN_OFF])(
      'logs out for the newer version too (%j)',
      async (logout) => {
        const storage = ofUserOne({ version: 2 });
        const rolledBack = await start(storage, v1);
        await rolledBack.dispatch(logout);
        await rolledBack.close();
        if (logout !== SIGN_OFF) expect(textOf(storage)).not.toContain('token of one');
        expect((await start(storage, v2)).state().session ?? NOBODY).toEqual(NOBODY);
      },
    );

    it("loses neither its own row nor the newer version's, in a deploy", async () => {
      const storage = ofUserOne({ version: 1 });
      const [old, newer] = [await start(storage, v1), await start(storage, v2)];
      await newer.commit(addOrder('of 2'));
      await old.commit(addOrder('of 1'));
      await newer.close();
      expect((await start(storage, v2)).ids()).toEqual(['a', 'of 2', 'of 1']);
    });

    it('is logged out by the newer version', async () => {
      const storage = ofUserOne({ version: 1 });
      const [old, newer] = [await start(storage, v1), await start(storage, v2)];
      await newer.commit(LOG_OUT);
      await old.commit(renew('of one'));
      expect(old.state()).toEqual({ session: NOBODY, orders: NO_ORDERS });
      expect(textOf(storage)).not.toContain('of one');
    });
  });

  it('migrates a value whose type the app has removed', async () => {
    const storage = new MemoryStorage();
    const url = { name: 'url', is: (one: any) => one instanceof URL, encode: String };
    const features = [withValueTypes({ ...url, decode: (text: string) => new URL(text) })];
    const first = await start(storage, { features, developmentMode: false });
    await first.commit(renew(new URL('https://a.test/') as any));
    await first.close();
    const migrate = vi.fn((state: any) => ({ ...state, session: NOBODY }));
    const second = await start(storage, { persistence: { version: 1, migrate } });
    expect(migrate.mock.calls[0][0].session.token).toBe('https://a.test/');
    expect([second.state().session, second.errors]).toEqual([NOBODY, []]);
  });
});

describe('a fixed host', () => {
  const start = keptApps(true, false);

  it('tells its children of a host with another appVersion', async () => {
    const storage = ofUserOne();
    const config = {
      messageHandler: 'broadcast',
      broadcastChannelName: channel(),
      appVersion: '1',
    } as const;
    const old = await start(storage, { config });
    const child = await startApp(false, config, MEMBERS);
    const newer = await start(storage, { config: { appVersion: '2' } });
    await newer.commit(addOrder('b'));
    await old.commit(addOrder('c'));
    await eventually(() => child.errors).toMatchObject([{ code: 'version' }]);
    expect(newer.errors).toEqual([]);
  });

  it.each([
    ['logged out', (other: any) => other.commit(SIGN_OFF)],
    ['cleared the storage', (_: any, storage: MemoryStorage) => storage.texts.clear()],
  ])('reads again after the back/forward cache, when another page has %s', async (_, act) => {
    const storage = ofUserOne();
    const listen = vi.spyOn(window, 'addEventListener');
    const first = await start(storage);
    const calls = [...listen.mock.calls] as any[];
    const fire = (type: string) =>
      calls.filter(([name]) => name === type).forEach(([, run]) => run({ persisted: true }));
    vi.spyOn(document, 'hidden', 'get').mockReturnValue(true);
    fire('visibilitychange');
    fire('pagehide');
    const other = await start(storage);
    await act(other, storage);
    await other.close();

    fire('pageshow');
    await eventually(first.state).toEqual({ session: NOBODY, orders: NO_ORDERS });
    await first.commit(addOrder('of a guest'));
    expect(storage.state).toEqual({ session: NOBODY, orders: ordersOf('of a guest') });
  });
});

describe.each([false, true])('elected tabs (local writes: %s)', (hasLocalWrites) => {
  const start = keptApps('auto', hasLocalWrites);
  const open = (storage: MemoryStorage, more: any = {}) =>
    start(storage, { ...more, config: { broadcastChannelName: channel() } });

  it('are different stores if their names differ', async () => {
    const storage = new MemoryStorage();
    const named = (name?: string) => open(storage, { persistence: { name } });
    const tabs = [await named('one'), await named('two'), await named(), await named('one')];
    await tabs[0].commit(addOrder('of one'));
    await Promise.all(tabs.map(({ connection }) => connection.flush()));
    expect(tabs.map((tab) => tab.ids())).toEqual([['of one'], [], [], ['of one']]);
    expect(tabs.map(({ connection }) => connection.peers().length)).toEqual([1, 0, 0, 1]);
    expect(tabs.flatMap(({ errors }) => errors)).toEqual([]);
  });

  it('write nothing back to a cleared storage by a takeover alone', async () => {
    const storage = ofUserOne();
    const tabs = [await open(storage), await open(storage), await open(storage)];
    await tabs[1].commit(addOrder('b'));
    storage.texts.clear();
    await tabs[0].close();
    await eventually(() => tabs[2].connection.peers()).toHaveLength(1);
    await eventually(() => tabs[1].connection.role()).toBe('host');
    await tabs[1].close();
    await eventually(() => tabs[2].connection.role()).toBe('host');
    await tabs[2].close();
    expect(storage.state).toBeUndefined();
  });

  it('take in at a takeover what the first host could not read', async () => {
    const storage = ofUserOne();
    storage.before = () => Promise.reject(new Error('Busy'));
    const [first, second] = [await open(storage), await open(storage)];
    await second.dispatch(addOrder('b'));
    await eventually(first.ids).toEqual(['b']);
    await first.close();
    storage.before = undefined;
    await eventually(() => idsIn(storage.state)).toEqual(['a', 'b']);
    expect(second.state().session).toEqual(sessionOf('one'));
  });

  it('take in at a takeover what another store has saved', async () => {
    const storage = ofUserOne();
    const [first, second] = [await open(storage), await open(storage)];
    await second.commit(renew('new'));
    await (await start(storage)).commit(addOrder('b'));
    await first.close();
    await eventually(second.state).toEqual({
      session: { user: 'one', token: 'new' },
      orders: ordersOf('a', 'b'),
    });
  });
});

describe('a second tab that logs out as it starts, while the host is busy', () => {
  const start = keptApps('auto', true);

  it.each<[string, (store: Store) => unknown]>([
    ['by a handler', (store) => store.dispatch(SIGN_OFF)],
    ['by a meta-reducer', (store) => store.dispatch(LOG_OUT)],
    ['by a reset', (store) => store.reset({ session: NOBODY, orders: NO_ORDERS })],
  ])('removes the stored token: %s', async (_, logOut) => {
    @State({ name: 'exit' })
    @Injectable()
    class ExitState {
      private readonly store = inject(Store);
      ngxsOnInit() {
        logOut(this.store);
      }
    }
    const storage = ofUserOne();
    const config = { broadcastChannelName: channel() };
    await start(storage, { config });
    const { postMessage } = BroadcastChannel.prototype;
    const busy = vi.spyOn(BroadcastChannel.prototype, 'postMessage');
    busy.mockImplementation(function (this: BroadcastChannel, message) {
      if (message.type === 'hello') postMessage.call(this, message);
    });
    await start(storage, { config, states: [...MEMBERS.states, ExitState] });
    busy.mockRestore();
    await eventually(() => textOf(storage)).not.toContain('token of one');
  });
});

it.each([LOG_OUT, SIGN_OFF])(
  'a logout stands whose tab closes between two hosts (%j)',
  async (logout) => {
    const storage = ofUserOne();
    const config = { broadcastChannelName: channel(), userId };
    const open = () => keptApps('auto', true)(storage, { config });
    const [host, leaving] = [await open(), await open()];
    let answer!: (value?: unknown) => void;
    const answered = new Promise((resolve) => (answer = resolve));
    await host.close();
    storage.before = () => answered;
    await eventually(() => leaving.connection.peers()).toEqual([]);
    leaving.store.dispatch(logout);
    expect(leaving.connection.role()).toBe('child');
    leaving.destroy();
    answer();

    const next = await open();
    expect(next.state()).toEqual({ session: NOBODY, orders: NO_ORDERS });
    await next.commit(logIn('two'));
    await next.close();
    expect((await open()).state().session).toEqual(sessionOf('two'));
  },
);

it('a host that restarts drops what a child wrote before a stored logout', async () => {
  const storage = ofUserOne();
  const network = new TestNetwork();
  const startHost = () =>
    keptApps(true, true)(storage, { config: { messageHandler: network.transport() } });
  const first = await startHost();
  const line = network.transport();
  const app = { ...MEMBERS, features: [withLocalWrites()] };
  const child = await startApp(false, { messageHandler: line }, app);
  await child.connection.whenSynced();
  line.hold();
  child.store.dispatch(addOrder('of one'));
  await first.commit(LOG_OUT);
  await first.close();

  const second = await startHost();
  line.release();
  await child.connection.flush();
  expect([second.ids(), idsIn(child.state())]).toEqual([[], []]);
  expect(child.errors).toMatchObject([{ code: 'conflict' }]);
});

describe('an elected host that logs out and leaves', () => {
  const never = () => new Promise(() => undefined);
  const open = (storage: MemoryStorage) =>
    keptApps('auto', true)(storage, { config: { broadcastChannelName: channel(), userId } });

  it.each([LOG_OUT, SIGN_OFF, WIPE])('is heard, though its save is lost (%j)', async (logout) => {
    const storage = ofUserOne();
    const host = await open(storage);
    await host.connection.flush();
    storage.before = never;
    await host.dispatch(logout);
    host.destroy();
    storage.before = undefined;
    const next = await open(storage);
    await next.connection.flush();
    expect(JSON.stringify(next.state()) + textOf(storage)).not.toContain('token of one');
  });

  it('is heard, though it has never loaded', async () => {
    const storage = ofUserOne();
    storage.before = () => Promise.reject(new SyncError('version', 'Unusable'));
    const host = await open(storage);
    await host.dispatch(LOG_OUT);
    host.destroy();
    storage.before = undefined;
    expect((await open(storage)).state()).toEqual({ session: NOBODY, orders: NO_ORDERS });
  });

  it('keeps a slice that its logout has left alone', async () => {
    const storage = ofUserOne();
    const host = await open(storage);
    await host.connection.flush();
    storage.before = never;
    await host.dispatch(logIn('two'));
    host.destroy();
    storage.before = undefined;
    expect((await open(storage)).state()).toEqual({ session: NOBODY, orders: ordersOf('a') });
  });

  it('keeps the next login, if its save lands', async () => {
    const storage = ofUserOne();
    const host = await open(storage);
    await host.connection.flush();
    host.store.dispatch([LOG_OUT, logIn('two')]);
    await host.close();
    expect((await open(storage)).state().session).toEqual(sessionOf('two'));
  });
});
