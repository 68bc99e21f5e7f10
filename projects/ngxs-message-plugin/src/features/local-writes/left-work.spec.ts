import { inject, provideEnvironmentInitializer } from '@angular/core';
import { Store } from '@ngxs/store';
import { describe, expect, it, vi } from 'vitest';
import * as browser from '../../../browser';
import { type PersistenceOptions, withPersistence } from '../../../index';
import { eventually } from '../../../test/apps';
import { useBlockableTabs } from '../../../test/blockable-tabs';
import { idsIn } from '../../../test/kept-apps';
import {
  addOrder,
  LOG_OUT,
  logIn,
  NO_ORDERS,
  renew,
  SIGN_OFF,
  userId,
} from '../../../test/members';
import { MemoryStorage } from '../../../test/storage';

const { open, whenHost, channel } = useBlockableTabs();

const noted = () =>
  Object.entries(localStorage)
    .filter(([key]) => key.includes(channel()))
    .join();

/** Stands in for IndexedDB, which jsdom lacks. The browser tests have the real one. */
function defaultStorage() {
  const storage = new MemoryStorage();
  const logNotes = new browser.LocalNotes(`ngxs-message-plugin:log:${channel()}`);
  vi.spyOn(browser, 'builtInStorageOf').mockReturnValue(Object.assign(storage, { logNotes }));
  return storage;
}

describe('a tab that writes and closes', () => {
  it.each(['has just closed', 'is blocked, and then closes'])(
    'has its write carried by a third tab, when its host %s',
    async (fate) => {
      const [host, leaving, third] = [await open(), await open(), await open()];
      if (fate === 'has just closed') host.destroy();
      else host.block();
      leaving.store.dispatch([addOrder('private'), addOrder('last')]);
      leaving.destroy();
      expect(noted()).not.toContain('private');
      if (fate !== 'has just closed') host.destroy();
      await whenHost(third);
      await eventually(third.ids).toEqual(['private', 'last']);
      expect([third.errors, third.connection.pendingWrites()]).toEqual([[], 0]);
    },
  );

  it('has its write counted once, if it was only frozen', async () => {
    const [host, frozen, third] = [await open(), await open(), await open()];
    host.destroy();
    frozen.store.dispatch(addOrder('once'));
    frozen.freeze();
    await eventually(third.ids).toEqual(['once']);
    third.store.dispatch({ type: 'Clear orders' });
    frozen.resume();
    await frozen.connection.flush();
    expect([frozen.ids(), third.ids()]).toEqual([[], []]);
  });

  it('does not get its write past a logout that came meanwhile', async () => {
    const [host, leaving, third] = [await open(), await open(), await open()];
    host.store.dispatch(logIn('one'));
    await leaving.connection.flush();
    host.block();
    leaving.store.dispatch(addOrder('of one'));
    leaving.destroy();
    host.store.dispatch([LOG_OUT, logIn('two')]);
    host.wake();
    await third.connection.flush();
    expect([host.state().orders, third.state().orders]).toEqual([NO_ORDERS, NO_ORDERS]);
  });
});

describe('the last two tabs, which close together', () => {
  async function closeBoth(storage: MemoryStorage, options: PersistenceOptions = {}) {
    const openStored = (more = {}) =>
      open({ features: [withPersistence({ storage, ...options, ...more })] });
    const [host, leaving] = [await openStored(), await openStored()];
    leaving.store.dispatch([logIn('one'), addOrder('stored')]);
    await leaving.connection.flush();
    host.destroy();
    leaving.store.dispatch([renew('secret'), addOrder('last')]);
    leaving.destroy();
    return openStored;
  }

  it('leave the last write in a note, which goes once the next host has saved it', async () => {
    const storage = defaultStorage();
    const openStored = await closeBoth(storage);
    expect(noted()).toContain('last');
    const next = await openStored();
    expect([next.ids(), next.state().session.token]).toEqual([['stored', 'last'], 'secret']);
    await eventually(noted).toBe('');
    expect(idsIn(storage.state)).toEqual(['stored', 'last']);
  });

  it('never show the next tab a user who has logged out', async () => {
    const storage = defaultStorage();
    const users: unknown[] = [];
    const watching = provideEnvironmentInitializer(() =>
      inject(Store)
        .select(userId)
        .subscribe((user) => users.push(user)),
    );
    const openStored = (providers: any[] = []) =>
      open({ features: [withPersistence({ storage })], providers });
    const [host, leaving] = [await openStored(), await openStored()];
    leaving.store.dispatch(logIn('one'));
    await leaving.connection.flush();
    host.destroy();
    leaving.store.dispatch(SIGN_OFF);
    leaving.destroy();
    await (await openStored([watching])).connection.flush();
    expect([users, storage.state.session.user]).toEqual([[null], null]);
  });

  it('note no field that is omitted, nor its old value', async () => {
    const openStored = await closeBoth(defaultStorage(), { omit: ['session.token'] });
    expect(noted()).not.toMatch(/secret|token/);
    const next = await openStored();
    expect([next.ids(), next.state().session]).toEqual([
      ['stored', 'last'],
      { user: 'one', token: null },
    ]);
  });

  it("note no state beside a storage of the app's own", async () => {
    await closeBoth(new MemoryStorage());
    expect(noted()).toBe('');
  });

  it('have a note of an earlier version reported, and not merged', async () => {
    const openStored = await closeBoth(defaultStorage());
    const next = await openStored({ version: 1, migrate: (state: object) => state });
    expect([next.ids(), next.errors]).toMatchObject([['stored'], [{ code: 'host-lost' }]]);
    await eventually(noted).toBe('');
  });

  it.each([
    '{',
    '{"version":0,"entries":[1]}',
    '{"version":0,"entries":[{"type":"@@write","fields":{"json":"{}"}}]}',
  ])('lose nothing else to a damaged note: %s', async (text) => {
    const openStored = await closeBoth(defaultStorage());
    localStorage.setItem(`ngxs-message-plugin:log:${channel()}:damaged`, text);
    const next = await openStored();
    expect([next.ids(), next.errors.length]).toEqual([['stored', 'last'], 1]);
    await eventually(noted).toBe('');
  });
});
