import { describe, expect, it, vi } from 'vitest';
import type { RelayOptions } from '../../ngxs-message-relay/src';
import { startRelay } from '../../ngxs-message-relay/test/relays';
import { withLocalWrites } from '../index';
import { eventually, startApp } from '../test/apps';
import { idsIn } from '../test/kept-apps';
import { addOrder, LOG_OUT, logIn, MEMBERS } from '../test/members';
import '../test/rooms';
import { startProxy } from '../test/tcp-proxy';
import { webSocketTransport } from '.';

const MB = 2 ** 20;

/** A token is the name of its user, and `expired` has expired. */
async function startRoom(options: Partial<RelayOptions> = {}, isOnline = true) {
  const relay = await startRelay({
    authorize: ({ token }) =>
      token !== 'refused' && {
        claims: { sub: token },
        expiresAt: token === 'expired' ? 1 : undefined,
      },
    ...options,
  });
  const [proxy, closed] = [await startProxy(relay.port), await startProxy(relay.port)];
  closed.kill();
  if (!isOnline) proxy.target = closed.port;
  const login = { room: 'first', token: vi.fn(() => 'one') };
  const open = (isHost: boolean, transport: Parameters<typeof webSocketTransport>[0]) => {
    const features = [withLocalWrites({ allowWrite: () => true })];
    return startApp(
      isHost,
      { messageHandler: webSocketTransport(transport) },
      { ...MEMBERS, features },
    );
  };
  const host = await open(true, { url: relay.url, room: 'first', token: 'host' });
  const child = await open(false, { url: proxy.url, room: () => login.room, token: login.token });
  if (isOnline) await child.connection.whenSynced();

  async function goOffline() {
    proxy.target = closed.port;
    proxy.cut();
    await eventually(() => child.connection.status()).toBe('disconnected');
  }
  const goOnline = () => void (proxy.target = relay.port);
  const names = () => idsIn(host.state()).map((id: string) => id.trim());
  return { relay, open, host, child, login, goOffline, goOnline, names };
}

const order = (name: string, bytes = 0) => addOrder(name.padEnd(bytes));

describe('writes that have gathered', () => {
  it('all arrive, although together they are over the limit', { timeout: 60_000 }, async () => {
    const { child, goOffline, goOnline, names } = await startRoom();
    await goOffline();
    for (const [name, bytes] of Object.entries({ a: 0, b: 6 * MB, c: 6 * MB, d: 6 * MB, e: 0 })) {
      await child.dispatch(order(name, bytes));
    }
    goOnline();
    await child.connection.flush();
    expect([names(), child.connection.pendingWrites()]).toEqual([[...'abcde'], 0]);
  });

  const small = { limits: { maxFrameBytes: 100_000 } };
  const many = Array.from({ length: 300 }, (_, index) => String(index));

  it.each(['in one task', 'offline', 'before the first connection'])(
    'all arrive when they are made %s',
    async (when) => {
      const { child, goOffline, goOnline, names } = await startRoom(
        small,
        when !== 'before the first connection',
      );
      if (when === 'offline') await goOffline();
      for (const name of many) {
        const dispatched = child.dispatch(order(`${name}${'é'.repeat(300)}`));
        if (when !== 'in one task') await dispatched;
      }
      goOnline();
      await child.connection.flush();
      expect(names().map((name: string) => name.replaceAll('é', ''))).toEqual(many);
    },
  );

  it('lose only the one that is too large by itself', async () => {
    const { child, goOffline, goOnline, names } = await startRoom(small);
    await goOffline();
    await child.dispatch(order('a'));
    child.store.dispatch([order('b'), order('huge', 200_000), order('c')]);
    goOnline();
    await expect(child.connection.flush()).rejects.toMatchObject({ code: 'limit' });
    expect([names(), idsIn(child.state())]).toEqual([[...'abc'], [...'abc']]);
  });
});

describe('an expired token', () => {
  it('is tried again, and the offline edits arrive', async () => {
    const { child, login, goOffline, goOnline, names } = await startRoom();
    await goOffline();
    child.store.dispatch(order('offline'));
    login.token.mockReturnValueOnce('expired');
    goOnline();
    await child.connection.flush();
    expect([names(), login.token.mock.calls.length]).toEqual([['offline'], 3]);
    expect(child.errors.map(({ code }) => code)).not.toContain('forbidden');
  });

  it('is reported when no fresh one comes, and the tries go on', async () => {
    const { child, login } = await startRoom();
    login.token.mockReturnValue('expired');
    await expect(child.connection.reconnect()).rejects.toMatchObject({ code: 'forbidden' });
    login.token.mockReturnValue('one');
    await eventually(() => child.connection.status()).toBe('synced');
  });

  it('is final when it is a text', async () => {
    const { relay, open } = await startRoom();
    const child = await open(false, { url: relay.url, room: 'first', token: 'expired' });
    await expect(child.connection.whenSynced()).rejects.toMatchObject({ code: 'forbidden' });
  });
});

describe('reconnect()', () => {
  async function withOfflineEdits() {
    const room = await startRoom();
    await room.goOffline();
    await room.child.dispatch(order('sealed'));
    room.child.store.dispatch(order('draft'));
    room.goOnline();
    return room;
  }

  it('keeps the unsent writes in the same room as the same user, also through a refusal', async () => {
    const { child, login, names } = await withOfflineEdits();
    login.token.mockReturnValueOnce('refused');
    await expect(child.connection.reconnect()).rejects.toMatchObject({ code: 'forbidden' });
    expect([idsIn(child.state()), child.connection.pendingWrites()]).toEqual([[], 2]);
    await child.connection.reconnect();
    expect(idsIn(child.state())).toEqual(['sealed', 'draft']);
    await child.connection.flush();
    expect(names()).toEqual(['sealed', 'draft']);
    expect(child.errors.map(({ code }) => code)).not.toContain('closed');
  });

  it.each(['user', 'room'])('drops them for another %s, and says so', async (what) => {
    const { relay, open, child, login, names } = await withOfflineEdits();
    const other = await open(true, { url: relay.url, room: 'second', token: 'host' });
    if (what === 'user') login.token.mockReturnValue('two');
    else login.room = 'second';
    await child.connection.reconnect();
    await child.connection.flush();
    expect([names(), idsIn(other.state()), idsIn(child.state())]).toEqual([[], [], []]);
    expect(child.errors.filter(({ code }) => code === 'closed')).toHaveLength(1);
    expect(child.connection.pendingWrites()).toBe(0);
  });

  it('does not carry them past a logout in the room', async () => {
    const { host, child, names } = await withOfflineEdits();
    host.store.dispatch([logIn('one'), LOG_OUT]);
    await child.connection.reconnect();
    await child.connection.flush();
    expect([names(), idsIn(child.state())]).toEqual([[], []]);
  });
});
