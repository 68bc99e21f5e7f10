import { Subject } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startRelay } from '../../ngxs-message-relay/test/relays';
import { createClient } from '../client';
import { type Config, withLocalWrites, withPersistence } from '../index';
import { actionsOf, type AppOptions, eventually, startApp, valuesOf } from '../test/apps';
import { idsIn } from '../test/kept-apps';
import { addOrder, load, MEMBERS, NO_ORDERS, server } from '../test/members';
import '../test/rooms';
import { MemoryStorage } from '../test/storage';
import { startProxy } from '../test/tcp-proxy';
import { webSocketTransport } from '.';

/** A token is its claims, as JSON. Each asks for a fresh one after `lasts` ms. */
async function startRooms() {
  const relay = await startRelay({
    authorize({ token = '{}' }) {
      const { lasts, ...claims } = JSON.parse(token);
      return claims.sub !== 'nobody' && { claims, expiresAt: lasts && Date.now() + lasts };
    },
  });
  const closed = await startProxy(relay.port);
  closed.kill();
  async function peer(claims: object, room = 'first') {
    const proxy = await startProxy(relay.port);
    const line = {
      url: proxy.url,
      stall: proxy.stall,
      cut() {
        proxy.target = closed.port;
        proxy.cut();
      },
      heal: () => (proxy.target = relay.port),
    };
    const login = { claims, room };
    const token = () => JSON.stringify(login.claims);
    const messageHandler = webSocketTransport({ url: line.url, room: () => login.room, token });
    return { line, login, messageHandler };
  }
  async function open(
    isHost: boolean,
    claims: object,
    room?: string,
    config?: Config,
    options?: AppOptions,
  ) {
    const { messageHandler, ...rest } = await peer(claims, room);
    const app = await startApp(isHost, { messageHandler, ...config }, { ...MEMBERS, ...options });
    if (!isHost) await app.connection.whenSynced();
    return { ...app, ...rest, ids: () => idsIn(app.state()) };
  }
  const host = (room?: string, config?: Config, options?: AppOptions) =>
    open(true, { sub: 'host' }, room, config, options);
  return { relay, peer, open, host };
}

const writing = () => ({ features: [withLocalWrites({ allowWrite: () => true })] });

describe.each([
  ['forwarding', () => ({})],
  ['local writes', writing],
])('a child with %s', (mode, options) => {
  it('moves to another room, and takes nothing along', async () => {
    server.response = new Subject();
    const { open, host } = await startRooms();
    const [first, second] = [
      await host('first', {}, options()),
      await host('second', {}, options()),
    ];
    first.store.dispatch(addOrder('of first'));
    second.store.dispatch(addOrder('of second'));
    const child = await open(false, { sub: 'one' }, 'first', {}, options());
    const loading = child.dispatch(load('async'));
    child.line.cut();
    await eventually(() => child.connection.status()).toBe('disconnected');
    const waiting = child.dispatch(addOrder('for first'));

    child.line.heal();
    child.login.room = 'second';
    const moving = child.connection.reconnect();
    expect([child.state().orders, child.connection.status()]).toEqual([NO_ORDERS, 'connecting']);
    const next = child.dispatch(addOrder('for second'));
    await Promise.all([moving, next, loading]);
    (server.response as Subject<string>).next('of first, late');
    await child.connection.flush();

    expect([child.ids(), second.ids()]).toEqual(Array(2).fill(['of second', 'for second']));
    if (mode === 'forwarding')
      expect(await waiting).toMatchObject([{ code: 'closed', mayHaveRun: false }]);
  });

  it('does not do for another user what waited while its connection was down', async () => {
    const { open, host } = await startRooms();
    const room = await host('first', {}, options());
    const child = await open(false, { sub: 'one' }, 'first', {}, options());
    child.line.stall();
    const sent = child.dispatch(addOrder('sent'));
    await Promise.resolve();
    child.line.cut();
    await eventually(() => child.connection.status()).toBe('disconnected');
    const queued = child.dispatch(addOrder('queued'));
    child.login.claims = { sub: 'two' };
    child.line.heal();

    await Promise.all([sent, queued]);
    await eventually(() => room.connection.peers()).toMatchObject([{ claims: { sub: 'two' } }]);
    await eventually(() => child.connection.status()).toBe('synced');
    await child.connection.flush();
    expect([room.ids(), child.ids()]).toEqual([[], []]);
  });

  it('shows nothing once the filter throws for its renewed token, and recovers', async () => {
    const { open, host } = await startRooms();
    const filter = (state: any, { claims }: any) => (claims.isMember ? state : JSON.parse(''));
    const room = await host('first', { filter }, options());
    room.store.dispatch(addOrder('private'));
    const child = await open(
      false,
      { sub: 'one', isMember: true, lasts: 2000 },
      'first',
      {},
      options(),
    );
    expect(child.ids()).toEqual(['private']);
    child.login.claims = { sub: 'one', lasts: 2000 };
    await eventually(() => [child.ids(), child.connection.status()]).toEqual([[], 'disconnected']);
    child.login.claims = { sub: 'one', isMember: true };
    await eventually(child.ids).toEqual(['private']);
  });
});

describe('a child', () => {
  it('keeps what waited when the same user returns', async () => {
    const { open, host } = await startRooms();
    const room = await host();
    const child = await open(false, { sub: 'one' });
    child.line.cut();
    await eventually(() => child.connection.status()).toBe('disconnected');
    const queued = child.dispatch(addOrder('queued'));
    child.login.claims = { sub: 'one', issued: 'later' };
    child.line.heal();
    expect([await queued, room.ids()]).toEqual([['next', 'complete'], ['queued']]);
  });

  it('does not hear the mirrored actions that waited for its earlier claims', async () => {
    const { open, host } = await startRooms();
    const mirrorActions = ['Add order', 'Renew'].map((type) => Object.assign(class {}, { type }));
    const allowAction = ({ type }: any, { claims }: any) => !!claims.isAdmin || type === 'Renew';
    const room = await host('first', { mirrorActions, allowAction });
    const child = await open(false, { sub: 'one', isAdmin: true });
    const heard = actionsOf(child);
    child.line.cut();
    await eventually(() => room.connection.peers()).toEqual([]);
    room.store.dispatch([addOrder('for admins'), { type: 'Renew', token: 'for all' }]);
    child.login.claims = { sub: 'one' };
    child.line.heal();
    await eventually(() => heard).toEqual(['Renew: DISPATCHED', 'Renew: SUCCESSFUL']);
  });

  it('shows nothing after a logout, and can log in again', async () => {
    const { open, host } = await startRooms();
    (await host()).store.dispatch(addOrder('private'));
    const child = await open(false, { sub: 'one' });
    child.login.claims = { sub: 'nobody' };
    await expect(child.connection.reconnect()).rejects.toMatchObject({ code: 'forbidden' });
    expect(child.ids()).toEqual([]);
    child.login.room = '';
    await expect(child.connection.reconnect()).rejects.toMatchObject({ code: 'config' });
    Object.assign(child.login, { claims: { sub: 'two' }, room: 'first' });
    await child.connection.reconnect();
    expect(child.ids()).toEqual(['private']);
  });

  it('that loses its connection joins the room that the app names by then', async () => {
    const { open, host } = await startRooms();
    const [, second] = [await host('first'), await host('second')];
    const child = await open(false, { sub: 'one' });
    child.line.cut();
    await eventually(() => child.connection.status()).toBe('disconnected');
    const queued = child.dispatch(addOrder('for first'));
    child.login.room = 'second';
    child.line.heal();
    expect(await queued).toMatchObject([{ code: 'closed', mayHaveRun: false }]);
    await eventually(() => second.connection.peers()).toHaveLength(1);
    expect(second.ids()).toEqual([]);
  });
});

it('a client moves to another room', async () => {
  const { peer, host } = await startRooms();
  for (const room of ['first', 'second']) (await host(room)).store.dispatch(addOrder(room));
  const { messageHandler, login } = await peer({ sub: 'one' });
  const client = createClient({ messageHandler });
  onTestFinished(client.close);
  await client.whenSynced();
  login.room = 'second';
  const moving = client.reconnect();
  expect(client.getSnapshot()).toBeUndefined();
  await moving;
  expect(idsIn(client.getSnapshot())).toEqual(['second']);
});

describe('a host', () => {
  it('is disconnected while it is refused, and keeps its children through a new token', async () => {
    const { open, host } = await startRooms();
    const room = await host();
    room.store.dispatch(addOrder('kept'));
    const child = await open(false, { sub: 'one' });
    const seen = valuesOf(child, 'orders');
    room.login.claims = { sub: 'nobody' };
    await expect(room.connection.reconnect()).rejects.toMatchObject({ code: 'forbidden' });
    expect(room.connection.status()).toBe('disconnected');
    room.login.claims = { sub: 'host' };
    await room.connection.reconnect();
    await child.connection.flush();
    expect([room.connection.status(), seen.length]).toEqual(['synced', 1]);
  });

  it('starts another room from its defaults', async () => {
    const { open, host } = await startRooms();
    const room = await host();
    await open(false, { sub: 'one' });
    room.store.dispatch(addOrder('of first'));
    room.login.room = 'second';
    await room.connection.reconnect();
    expect((await open(false, { sub: 'two' }, 'second')).ids()).toEqual([]);
  });

  it('with persistence stays in its room', async () => {
    const { host } = await startRooms();
    const features = [withPersistence({ storage: new MemoryStorage() })];
    const room = await host('first', {}, { features });
    room.store.dispatch(addOrder('kept'));
    room.login.room = 'second';
    await expect(room.connection.reconnect()).rejects.toMatchObject({ code: 'config' });
    expect(room.ids()).toEqual(['kept']);
  });
});
