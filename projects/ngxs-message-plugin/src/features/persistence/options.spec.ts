import { Injectable } from '@angular/core';
import { provideStates, State } from '@ngxs/store';
import { describe, expect, it, vi } from 'vitest';
import { eventually, valuesOf } from '../../../test/apps';
import { idsIn, keptApps, ordersOf, sessionOf, SETUPS } from '../../../test/kept-apps';
import { addOrder, LOG_OUT, logIn, NOBODY, WIPE } from '../../../test/members';
import { MemoryStorage } from '../../../test/storage';
import { useTabs } from '../../../test/tabs';

const { channel } = useTabs();

describe.each(SETUPS)('%s', (_, role, hasLocalWrites) => {
  const start = keptApps(role, hasLocalWrites);

  describe('with omit', () => {
    const persistence = { omit: ['session.token'] };

    it('shares the field and never stores it', async () => {
      const storage = new MemoryStorage();
      const options = { persistence, config: { broadcastChannelName: channel() } };
      const host = await start(storage, options);
      const child = await keptApps(role === 'auto' && role, hasLocalWrites)(storage, options);
      await child.commit(logIn('one'));
      expect([host.state().session, storage.state?.['session']]).toEqual([
        sessionOf('one'),
        { user: 'one' },
      ]);

      await host.close();
      if (role !== 'auto') return;
      await child.commit(addOrder('a'));
      expect(child.state().session).toEqual(sessionOf('one'));
    });

    it('removes what an earlier build stored, and starts that field from its default', async () => {
      const storage = new MemoryStorage().with({ session: sessionOf('one') });
      const app = await start(storage, { persistence });
      expect(app.state().session).toEqual({ user: 'one', token: null });
      await eventually(() => storage.state?.['session']).toEqual({ user: 'one' });
    });

    it('starts the field of a lazy state from its default, and fills no other', async () => {
      @State({ name: 'inbox', defaults: { rows: [], pending: [], added: 1 } })
      @Injectable()
      class InboxState {}
      const storage = new MemoryStorage().with({ inbox: { rows: ['a'] } });
      const app = await start(storage, { persistence: { omit: ['inbox.pending'] } });
      app.loadLazily(provideStates([InboxState]));
      expect(valuesOf(app, 'inbox')).toEqual([{ rows: ['a'], pending: [] }]);
    });

    it("keeps the field through another host's save, but not through its logout", async () => {
      const storage = new MemoryStorage();
      const one = await start(storage, { persistence });
      await one.commit(logIn('one'));
      const other = await start(storage, { persistence });
      await other.commit(addOrder('a'));
      await one.commit(addOrder('b'));
      expect(one.state().session).toEqual(sessionOf('one'));
      await other.commit(LOG_OUT);
      await one.commit(addOrder('c'));
      expect(one.state().session).toEqual(NOBODY);
    });
  });

  describe('with fillDefaults', () => {
    const persistence = { fillDefaults: true };

    it('gives a new field its default, and only if asked to', async () => {
      const stored = () => new MemoryStorage().with({ orders: { rows: [{ id: 'a' }] } });
      expect((await start(stored(), { persistence })).state().orders).toEqual(ordersOf('a'));
      expect((await start(stored())).state().orders).toEqual({ rows: [{ id: 'a' }] });
    });

    it('fills a lazy state as it loads, at every depth, and leaves what is stored', async () => {
      @State({
        name: 'prefs',
        defaults: { view: { zoom: 1, grid: true }, tags: ['new'], name: 'none' },
      })
      @Injectable()
      class PrefsState {}
      const storage = new MemoryStorage().with({
        prefs: { view: { zoom: 2 }, tags: [], name: null },
      });
      const app = await start(storage, { persistence });
      app.loadLazily(provideStates([PrefsState]));
      expect(valuesOf(app, 'prefs')).toEqual([
        { view: { zoom: 2, grid: true }, tags: [], name: null },
      ]);
    });
  });

  describe('with initial', () => {
    it('starts from that state when nothing is stored, and only then', async () => {
      const storage = new MemoryStorage();
      const initial = vi.fn(async () => ({ orders: ordersOf('moved') }));
      const first = await start(storage, { persistence: { initial } });
      expect(first.state()).toEqual({ session: NOBODY, orders: ordersOf('moved') });
      await eventually(() => idsIn(storage.state)).toEqual(['moved']);
      await first.commit(WIPE);
      await first.close();
      expect((await start(storage, { persistence: { initial } })).ids()).toEqual([]);
      expect(initial).toHaveBeenCalledOnce();
    });

    it('stores nothing if it fails, so that a later start can try again', async () => {
      const storage = new MemoryStorage();
      const app = await start(storage, { persistence: { initial: () => JSON.parse('{') } });
      await app.dispatch(addOrder('a'));
      await app.close();
      expect(app.errors).toMatchObject([{ message: expect.stringContaining('"initial" failed') }]);
      expect(storage.state).toBeUndefined();
    });
  });
});
