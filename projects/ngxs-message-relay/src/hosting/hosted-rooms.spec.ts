import '@angular/compiler';
import { randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import { Store } from '@ngxs/store';
import { describe, expect, it } from 'vitest';
import { SyncConnection, SyncError } from '../../../ngxs-message-plugin/index';
import { Add, CounterState, DataState, Put } from '../../../ngxs-message-plugin/test/counter';
import { childOf, counterApp, countOf, gate } from '../../test/hosted-rooms';
import { eventually, metric, startRelay } from '../../test/relays';
import { answerTo, join, refusal } from '../../test/sockets';
import { createRelay } from '..';

const outage = () => Promise.reject(new Error('The database is down'));

describe('a hosted room', () => {
  it('opens once for children that join together, and is saved and closed when idle', async () => {
    const { hostRoom, storage, events } = counterApp();
    const relay = await startRelay({ hostRoom, idleTimeout: 20 });
    const children = [childOf(relay.url), childOf(relay.url), childOf(relay.url)];
    await Promise.all(children.map((child) => child.dispatch(new Add())));
    await eventually(() => children.map((child) => child.getSnapshot().count)).toEqual([3, 3, 3]);
    expect(await metric(relay, 'open_rooms')).toBe(1);

    for (const child of children) child.close();
    await eventually(() => relay.health().rooms).toBe(0);
    expect(events).toEqual(['open app', 'close app']);
    expect([...storage.texts.keys()]).toEqual(['app']);
    expect(await metric(relay, 'room_closings_total{reason="idle"}')).toBe(1);

    const later = childOf(relay.url);
    await later.whenSynced();
    expect([later.getSnapshot(), later.errors]).toEqual([{ count: 3 }, []]);
  });

  it("leaves a later version's state alone if its children have only looked", async () => {
    const { hostRoom, storage, events } = counterApp();
    storage.with({ count: 5 }, { version: 1 });
    const relay = await startRelay({ hostRoom, idleTimeout: 0 });
    const child = childOf(relay.url);
    await child.whenSynced();
    child.close();
    await eventually(() => events).toEqual(['open app', 'close app']);
    expect(storage.changes).toEqual([]);
  });

  it("does not open another room's record", async () => {
    const { hostRoom, events } = counterApp({}, undefined, undefined, () => 'app');
    const relay = await startRelay({ hostRoom, idleTimeout: 0 });
    const first = childOf(relay.url, 'first');
    await first.dispatch(new Add(5));
    first.close();
    await eventually(() => events).toEqual(['open first', 'close first']);

    const second = childOf(relay.url, 'second');
    await eventually(() => second.errors[0]?.message).toContain("The room's host failed to start");
    const { err } = relay.logs.find(({ level }) => level === 'error');
    expect(err.message).toContain('"first" and "second" have the same persistence name');
    expect(await countOf(childOf(relay.url, 'first'))).toBe(5);
  });

  it("may derive its record's name from its own", async () => {
    const { hostRoom } = counterApp({}, undefined, undefined, (room) => `rooms/${room}`);
    const relay = await startRelay({ hostRoom });
    await childOf(relay.url, 'first').dispatch(new Add(5));
    expect(await countOf(childOf(relay.url, 'second'))).toBe(0);
  });

  it('is not opened for a refused peer', async () => {
    const { hostRoom, events } = counterApp();
    const authorize = ({ room }: { room: string }) => room === 'app';
    const relay = await startRelay({ hostRoom, idleTimeout: 0, authorize });
    expect(await answerTo(relay.url, { room: 'secret' })).toMatchObject({ code: 4403 });
    const child = childOf(relay.url);
    await child.whenSynced();
    child.close();
    await eventually(() => events).toEqual(['open app', 'close app']);
  });

  it('gives the saved state to a child that joins while it closes', async () => {
    const app = counterApp();
    const [closing, mayClose] = [gate(), gate()];
    const relay = await startRelay({
      idleTimeout: 0,
      async hostRoom(room) {
        const host = await app.hostRoom(room);
        return { close: () => host.close().then(() => (closing.open(), mayClose.opened)) };
      },
    });
    const first = childOf(relay.url);
    await first.dispatch(new Add(5));
    first.close();
    await closing.opened;
    const second = childOf(relay.url);
    await eventually(() => metric(relay, 'joins_total{role="child"}')).toBe(2);
    expect(app.events).toEqual(['open app', 'close app']);
    mayClose.open();
    expect(await countOf(second)).toBe(5);
  });

  it('stays open and serves through an outage of its storage, and closes once it is saved', async () => {
    const { hostRoom, storage, events } = counterApp();
    const relay = await startRelay({ hostRoom, idleTimeout: 0 });
    const first = childOf(relay.url);
    await first.whenSynced();
    storage.before = outage;
    await first.dispatch(new Add(5));
    first.close();
    await eventually(() => metric(relay, 'unsaved_rooms')).toBe(1);
    const second = childOf(relay.url);
    expect(await countOf(second)).toBe(5);
    second.close();

    storage.before = undefined;
    await eventually(() => events).toEqual(['open app', 'close app']);
    expect(storage.state).toEqual({ count: 5 });
  });

  it('is saved by a drain that meets a short outage, and reported if the outage lasts', async () => {
    for (const isShort of [true, false]) {
      const { hostRoom, storage } = counterApp();
      const relay = await startRelay({ hostRoom });
      const child = childOf(relay.url);
      await child.whenSynced();
      storage.before = outage;
      await child.dispatch(new Add(5));
      const draining = relay.drain(isShort ? 10_000 : 100);
      await eventually(() => relay.logs.map(({ msg }) => msg)).toContain('a room is not saved');
      if (isShort) storage.before = undefined;
      await draining;
      expect(storage.state?.count === 5).toBe(isShort);
      const reason = isShort ? 'shutdown' : 'unsaved';
      expect(await metric(relay, `room_closings_total{reason="${reason}"}`)).toBe(1);
    }
  });

  it('serves nobody until its storage has loaded', async () => {
    const { hostRoom, storage } = counterApp();
    storage.with({ count: 7 }).before = outage;
    const relay = await startRelay({ hostRoom });
    const child = childOf(relay.url);
    await eventually(() => metric(relay, 'room_openings_total{result="opened"}')).toBe(1);
    expect(child.getSnapshot()).toBeUndefined();
    storage.before = undefined;
    expect(await countOf(child)).toBe(7);
  });

  it('opens at once after a restart, although its children remember the last host', async () => {
    const { hostRoom } = counterApp();
    const relay = await startRelay({ hostRoom });
    const child = childOf(relay.url);
    await child.dispatch(new Add(5));
    await relay.stop();
    const restarted = await startRelay({ hostRoom, limits: { hostGrace: 60_000 } }, relay.port);
    await eventually(() => metric(restarted, 'open_rooms')).toBe(1);
    expect(await countOf(childOf(relay.url))).toBe(5);
  });

  it('is refused to another host, and is not opened while another host has it', async () => {
    const { hostRoom, events } = counterApp();
    const { url } = await startRelay({ hostRoom });
    await childOf(url).whenSynced();
    const claim = { role: 'host', room: 'app', lastHost: { ago: 0 } };
    expect(await answerTo(url, claim)).toMatchObject({ code: 4409 });

    const other = await join(url, { role: 'host' });
    const child = childOf(url, 'desk');
    await eventually(() => other.messages().length).toBeGreaterThan(0);
    expect(events).toEqual(['open app']);
    other.socket.close(1000, 'leaving');
    expect(await countOf(child)).toBe(0);
  });
});

describe('the host of a hosted room', () => {
  it('streams large states and actions, and sends plain frames to a child with no streams', async () => {
    const { hostRoom } = counterApp({}, [DataState]);
    const { url } = await startRelay({ hostRoom });
    const text = randomBytes(500_000).toString('hex');
    await childOf(url).dispatch(new Put(text));
    const later = childOf(url);
    await later.whenSynced();
    expect(later.getSnapshot().data === text).toBe(true);

    const older = await join(url, { room: 'app' });
    older.send(JSON.stringify({ ngxsMessage: 1, type: 'hello', from: 'older', attempt: 1 }));
    await eventually(() => older.bodies().some((body) => body.includes(text))).toBe(true);
  });

  it("reports a state that is too large with the app's own class of error", async () => {
    const { hostRoom, hosts, storage } = counterApp({}, [DataState]);
    storage.with({ data: '' });
    const limits = { maxFrameBytes: 20_000, maxBufferedBytes: 20_000 };
    const { url } = await startRelay({ hostRoom, limits });
    const child = childOf(url);
    await child.whenSynced();
    const errors: unknown[] = [];
    hosts[0].injector.get(SyncConnection).errors$.subscribe((error) => errors.push(error));
    hosts[0].injector.get(Store).dispatch(new Put('x'.repeat(50_000)));
    await eventually(() => errors[0]).toBeInstanceOf(SyncError);
    expect(errors[0]).toMatchObject({ code: 'limit' });
  });

  it('follows claims through a renewal and a change of user', async () => {
    const rules = {
      filter: (state: any, { claims }: any) => ({ ...state, data: `${claims.sub} ${claims.plan}` }),
      allowAction: (_: unknown, { claims }: any) => claims.plan === 'paid',
    };
    const { hostRoom } = counterApp(rules, [CounterState, DataState]);
    const relay = await startRelay({
      hostRoom,
      authorize: ({ token }) => ({ claims: JSON.parse(token!), expiresAt: Date.now() + 2500 }),
    });
    let claims = { sub: 'ann', plan: 'free' };
    const child = childOf(relay.url, 'app', async () => JSON.stringify(claims));
    await expect(child.dispatch(new Add())).rejects.toMatchObject({ code: 'forbidden' });
    claims = { sub: 'ann', plan: 'paid' };
    await eventually(() => child.getSnapshot().data).toBe('ann paid');
    await child.dispatch(new Add());
    claims = { sub: 'bob', plan: 'free' };
    await child.reconnect();
    await eventually(() => child.getSnapshot()).toEqual({ count: 1, data: 'bob free' });
    await expect(child.dispatch(new Add())).rejects.toMatchObject({ code: 'forbidden' });
  });
});

describe('a "hostRoom"', () => {
  it.each<[string, () => any, string]>([
    ['throws', () => JSON.parse('{'), 'JSON'],
    ['hangs', () => new Promise(() => undefined), 'hostTimeout'],
    ['gives no host', async () => undefined, 'close()'],
  ])('that %s is tried again, and other rooms go on', async (_, fail, logged) => {
    const app = counterApp();
    let isBroken = true;
    const relay = await startRelay({
      limits: { hostTimeout: 1000 },
      hostRoom: (room) => (isBroken && room.name === 'bad' ? fail() : app.hostRoom(room)),
    });
    const child = childOf(relay.url, 'bad');
    await childOf(relay.url).dispatch(new Add());
    await eventually(() => child.errors[0]?.message).toContain("The room's host failed to start");
    expect(relay.logs.find(({ level }) => level === 'error').err.message).toContain(logged);
    isBroken = false;
    expect(await countOf(child)).toBe(0);
  });

  it('that resolves too late has its host closed, with nothing saved', async () => {
    const app = counterApp();
    const mayStart = gate();
    const relay = await startRelay({
      limits: { hostTimeout: 50 },
      async hostRoom(room) {
        await mayStart.opened;
        const host = await app.hostRoom(room);
        app.hosts[0].injector.get(Store).dispatch(new Add());
        return host;
      },
    });
    const child = await join(relay.url);
    expect(await child.closed).toEqual(refusal(1013, 'failed to start'));
    mayStart.open();
    await eventually(() => app.events).toEqual(['open desk', 'close desk']);
    expect(app.storage.changes).toEqual([]);
  });

  it.each([
    ['throws', outage],
    ['hangs', () => new Promise<void>(() => undefined)],
  ])('whose close() %s frees its room and its app', async (_, close) => {
    const app = counterApp();
    const relay = await startRelay({
      idleTimeout: 0,
      limits: { hostTimeout: 1000 },
      hostRoom: (room) => app.hostRoom(room).then(() => ({ close })),
    });
    const first = childOf(relay.url);
    await first.dispatch(new Add(5));
    first.close();
    await eventually(() => metric(relay, 'room_closings_total{reason="failed"}')).toBe(1);
    await eventually(() => app.hosts[0].injector.destroyed).toBe(true);
    expect(await countOf(childOf(relay.url))).toBe(5);
  });
});

it('at "maxOpenRooms" a child is refused, unless an idle room can make way', async () => {
  const { hostRoom, events } = counterApp();
  const relay = await startRelay({ hostRoom, limits: { maxOpenRooms: 1 } });
  const first = childOf(relay.url, 'first');
  await first.whenSynced();
  expect(await (await join(relay.url)).closed).toEqual(refusal(4503, 'too many open rooms'));
  first.close();
  await eventually(() => relay.health().connections).toBe(0);
  const second = childOf(relay.url, 'second');
  await second.whenSynced();
  expect([events, second.errors]).toEqual([['open first', 'close first', 'open second'], []]);
});

it.each<[object, string]>([
  [{ hostRoom: {} }, '"hostRoom" must be a function'],
  [{ idleTimeout: 5 }, 'applies to the rooms of "hostRoom"'],
  [{ hostRoom: outage, idleTimeout: '5' }, '"idleTimeout" must be a whole number'],
  [{ hostRoom: outage, limits: { maxOpenRooms: 0 } }, '"maxOpenRooms" must be'],
])('the options %o are refused', (options, message) => {
  expect(() => createRelay({ server: createServer(), ...options })).toThrow(message);
});
