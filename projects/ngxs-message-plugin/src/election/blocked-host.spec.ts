import { inject, provideAppInitializer } from '@angular/core';
import { Store } from '@ngxs/store';
import { describe, expect, it } from 'vitest';
import { withPersistence } from '../../index';
import { eventually } from '../../test/apps';
import { useBlockableTabs } from '../../test/blockable-tabs';
import { idsIn, sessionOf } from '../../test/kept-apps';
import { addOrder, LOG_OUT, logIn, NO_ORDERS, NOBODY, SIGN_OFF } from '../../test/members';
import { MemoryStorage } from '../../test/storage';

const { open, openBesideBlockedHost, whenHost } = useBlockableTabs();

const dispatching = (action: object) => [
  provideAppInitializer(() => void inject(Store).dispatch(action)),
];
const LOGGED_OUT = { session: NOBODY, orders: NO_ORDERS };

/** A blocked host with a user and an order, and what else a new tab may get its state from. */
async function blockedHost(source: string, config?: object) {
  const storage = new MemoryStorage();
  const features = () => (source === 'the storage' ? [withPersistence({ storage })] : []);
  const host = await open({ features: features() }, config);
  const other = source === 'another tab' ? await open({}, config) : undefined;
  host.store.dispatch([logIn('one'), addOrder('old')]);
  await host.connection.flush();
  await other?.connection.flush();
  host.block();
  const openNew = (providers: any[] = []) =>
    openBesideBlockedHost({ features: features(), providers }, config);
  return { host, other, storage, openNew };
}

describe.each(['another tab', 'the storage'])('a new tab that can start from %s', (source) => {
  it('has that state and its first actions within three seconds, and stays a child', async () => {
    const { host, openNew } = await blockedHost(source);
    const tab = await openNew(dispatching(addOrder('new')));
    expect(tab.waited).toBeLessThanOrEqual(3000);
    expect([tab.state().session, tab.ids()]).toEqual([sessionOf('one'), ['old', 'new']]);
    expect([host.connection.role(), tab.connection.role()]).toEqual(['host', 'child']);

    host.store.dispatch(addOrder('of the host'));
    host.wake();
    await tab.connection.flush();
    expect([host.ids(), tab.ids()]).toEqual(Array(2).fill(['old', 'of the host', 'new']));
  });

  it('loses its writes to a logout that the host makes as it wakes', async () => {
    const { host, openNew } = await blockedHost(source, {});
    const tab = await openNew(dispatching(addOrder('new')));
    host.store.dispatch(LOG_OUT);
    host.wake();
    await tab.connection.flush();
    expect([host.state(), tab.state()]).toEqual([LOGGED_OUT, LOGGED_OUT]);
  });

  it('keeps its edits when the host goes without waking', async () => {
    const { host, other, openNew } = await blockedHost(source);
    const tab = await openNew();
    tab.store.dispatch([{ type: 'Clear orders' }, addOrder('new')]);
    host.destroy();
    await whenHost(other ?? tab);
    await tab.connection.flush();
    expect([tab.state().session, (other ?? tab).ids(), tab.errors]).toEqual([
      sessionOf('one'),
      ['new'],
      [],
    ]);
  });

  it.each([SIGN_OFF, LOG_OUT])(
    'logs out for the next tab too, in which a login then stands (%j)',
    async (logout) => {
      const { host, openNew } = await blockedHost(source);
      const first = await openNew(dispatching(logout));
      first.destroy();
      const second = await openNew();
      expect(second.state()).toEqual(LOGGED_OUT);

      second.store.dispatch([logIn('two'), addOrder('of two')]);
      host.wake();
      await second.connection.flush();
      expect([host.state().session, host.ids()]).toEqual([sessionOf('two'), ['of two']]);
    },
  );
});

describe('a new tab with nothing to start from', () => {
  it('runs its first actions on the defaults within three seconds', async () => {
    const { host, openNew } = await blockedHost('nothing');
    const tab = await openNew(dispatching(addOrder('new')));
    expect([tab.waited <= 3000, tab.ids()]).toEqual([true, ['new']]);
    tab.destroy();
    host.wake();
    await eventually(host.ids).toEqual(['old', 'new']);
  });

  it.each([
    [SIGN_OFF, 'closes'],
    [SIGN_OFF, 'stays'],
    [LOG_OUT, 'closes'],
    [LOG_OUT, 'stays'],
  ])('logs out for good (%j), and %s', async (logout, then) => {
    const { host, openNew } = await blockedHost('nothing');
    const tab = await openNew();
    await tab.dispatch(logout);
    if (then === 'closes') tab.destroy();
    host.wake();
    await eventually(host.state).toEqual(LOGGED_OUT);
  });

  it.each([SIGN_OFF, LOG_OUT])('logs out (%j) and in as another user', async (logout) => {
    const { host, openNew } = await blockedHost('nothing');
    const tab = await openNew();
    await tab.dispatch(logout);
    await tab.dispatch([logIn('two'), addOrder('of two')]);
    host.wake();
    await tab.connection.flush();
    expect([host.state().session, host.ids(), tab.state()]).toEqual([
      sessionOf('two'),
      ['of two'],
      host.state(),
    ]);
  });

  it.each([SIGN_OFF, LOG_OUT])(
    'does not end a login from after its logout (%j)',
    async (logout) => {
      const host = await open();
      host.block();
      const tab = await openBesideBlockedHost();
      await tab.dispatch(logout);
      const loggedOutAt = Date.now();
      tab.destroy();
      await eventually(Date.now).toBeGreaterThan(loggedOutAt);
      host.store.dispatch([logIn('two'), addOrder('of two')]);
      host.wake();
      // The next host finds the note of that logout too.
      const next = await open();
      host.destroy();
      await whenHost(next);
      expect([next.state().session, next.ids()]).toEqual([sessionOf('two'), ['of two']]);
    },
  );
});

describe.each([
  ['its host', false],
  ['the storage', true],
])('a tab that has slept as a guest, and learns of a login from %s', (_, isStored) => {
  it.each([LOG_OUT, SIGN_OFF, { type: 'Wipe' }])('leaves that login alone (%j)', async (logout) => {
    const storage = new MemoryStorage();
    const features = () => (isStored ? [withPersistence({ storage })] : []);
    const [host, sleeper] = [
      await open({ features: features() }),
      await open({ features: features() }),
    ];
    sleeper.freeze();
    host.store.dispatch([logIn('one'), addOrder('of one')]);
    await host.connection.flush();
    if (isStored) host.destroy();

    sleeper.resume();
    sleeper.store.dispatch(logout);
    await sleeper.connection.flush();
    expect([sleeper.state().session, sleeper.ids()]).toEqual([sessionOf('one'), ['of one']]);
    expect(idsIn(isStored ? storage.state : host.state())).toEqual(['of one']);

    await sleeper.dispatch(LOG_OUT);
    await sleeper.connection.flush();
    expect(isStored ? storage.state : host.state()).toEqual(LOGGED_OUT);
  });
});

describe('a new host that closes before a blocked tab has joined it', () => {
  it('leaves its writes to that tab', async () => {
    const [first, second, blocked] = [await open(), await open(), await open()];
    blocked.block();
    first.destroy();
    await whenHost(second);
    second.store.dispatch(addOrder('of the second'));
    second.destroy();

    blocked.wake();
    await whenHost(blocked);
    expect(blocked.ids()).toEqual(['of the second']);
  });
});
