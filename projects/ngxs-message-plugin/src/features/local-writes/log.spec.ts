import { first } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { createClient } from '../../../client';
import { MAX_WRITERS } from '../../../core/limits';
import { encodeEntry } from '../../../core/protocol/entry-codec';
import {
  type Config,
  type LocalWritesOptions,
  withLocalWrites,
  withPersistence,
} from '../../../index';
import { actionsOf, type App, eventually, startApp } from '../../../test/apps';
import { Add, CounterState, DataState, Wait } from '../../../test/counter';
import { idsIn, sessionOf } from '../../../test/kept-apps';
import { addOrder, LOG_OUT, logIn, MEMBERS, NOBODY, SIGN_OFF, userId } from '../../../test/members';
import { MemoryStorage } from '../../../test/storage';
import { TestNetwork } from '../../../testing';
import { LEDGER } from '../../context';
import { HOST_SIDE } from '../../host';

afterEach(() => void vi.useRealTimers());

const codesOf = (app: App) => app.errors.map(({ code }) => code);
const states = [...MEMBERS.states, CounterState, DataState];

/** Hosts that follow each other on one storage, as the servers of a room do. */
async function startRoom(
  config: Config = {},
  writes: LocalWritesOptions = { hostActions: [Add, Wait] },
) {
  const network = new TestNetwork();
  const storage = new MemoryStorage();

  async function open(isHost: boolean, ...more: any[]) {
    const line = network.transport();
    const features = [withLocalWrites(writes), ...more];
    const app = await startApp(
      isHost,
      { messageHandler: line, debounce: 0, ...config },
      { ...MEMBERS, states, features },
    );
    await app.connection.whenSynced();
    return { ...app, line, ids: () => idsIn(app.state()) };
  }

  async function openHost() {
    let isSaving = true;
    const own = {
      read: (name: string) => storage.read(name),
      write: (...args: Parameters<MemoryStorage['write']>) =>
        isSaving ? storage.write(...args) : new Promise<boolean>(() => undefined),
    };
    const host = await open(true, withPersistence({ storage: own, name: 'app' }));
    const stopSaving = () => void (isSaving = false);
    function crash() {
      stopSaving();
      host.line.disconnect();
      host.destroy();
    }
    return { ...host, stopSaving, crash };
  }

  return { network, storage, openHost, host: await openHost(), openChild: () => open(false) };
}

describe('a host that crashes between confirming and saving', () => {
  it('leaves a flush to the next host, which gets the write first', async () => {
    const { network, storage, host, openHost, openChild } = await startRoom();
    const child = await openChild();
    child.store.dispatch(addOrder('1'));
    await child.connection.flush();
    host.stopSaving();
    child.store.dispatch(addOrder('2'));
    await network.flush();
    expect([host.ids(), child.connection.pendingWrites()]).toEqual([['1', '2'], 0]);

    const flushed = child.connection.flush();
    await network.flush();
    host.crash();
    await openHost();
    await flushed;
    expect([idsIn(storage.state), child.ids(), child.errors]).toEqual([['1', '2'], ['1', '2'], []]);
  });

  it('loses no write of a living child, which never sees one go', async () => {
    const { network, host, openHost, openChild } = await startRoom();
    const [a, b] = [await openChild(), await openChild()];
    host.stopSaving();
    for (let round = 0; round < 15; round++) {
      a.store.dispatch(addOrder(`a${round}`));
      b.store.dispatch(addOrder(`b${round}`));
      await network.flush();
    }
    const own: number[] = [];
    a.store.subscribe(() => own.push(a.ids().filter((id: string) => id[0] === 'a').length));
    const all = host.ids().toSorted();
    host.crash();
    const next = await openHost();
    await eventually(() => next.ids().toSorted()).toEqual(all);
    expect([new Set(own), a.errors, b.errors]).toEqual([new Set([15]), [], []]);
  });

  it('does not show a mirrored action twice', async () => {
    const mirrorActions = [Object.assign(class {}, { type: 'Add order' })];
    const { network, host, openHost, openChild } = await startRoom({ mirrorActions });
    const [a, b] = [await openChild(), await openChild()];
    const heard = actionsOf(b);
    host.stopSaving();
    a.store.dispatch(addOrder('1'));
    await network.flush();
    host.crash();
    const next = await openHost();
    await eventually(() => next.connection.peers()).toHaveLength(2);
    await a.connection.flush();
    await b.connection.flush();
    expect([b.ids(), heard]).toEqual([['1'], ['Add order: DISPATCHED', 'Add order: SUCCESSFUL']]);
  });

  it.each([
    [[LOG_OUT], NOBODY],
    [[SIGN_OFF], NOBODY],
    [[SIGN_OFF, logIn('two')], sessionOf('two')],
  ])('does not undo a logout (%j)', async (actions, session) => {
    const { network, storage, host, openHost, openChild } = await startRoom({ userId });
    const child = await openChild();
    child.store.dispatch([logIn('one'), addOrder('of one')]);
    await child.connection.flush();
    host.stopSaving();
    for (const action of actions) {
      child.store.dispatch(action);
      await network.flush();
    }
    host.crash();
    await openHost();
    await child.connection.flush();
    expect([storage.state.session, idsIn(storage.state), child.errors]).toEqual([session, [], []]);
  });

  it('does not bring back a kept write that a logout has ended meanwhile', async () => {
    const { network, host, openHost, openChild } = await startRoom();
    const child = await openChild();
    await child.connection.flush();
    host.stopSaving();
    child.store.dispatch(addOrder('of one'));
    await network.flush();
    child.line.disconnect();
    host.crash();
    const next = await openHost();
    next.store.dispatch([logIn('one'), LOG_OUT]);
    child.line.reconnect();
    await child.connection.flush();
    expect([next.ids(), child.ids(), codesOf(child)]).toEqual([[], [], ['conflict']]);
  });

  it('has a forwarded action reported and not run again, and fails one flush', async () => {
    const { host, openHost, openChild } = await startRoom();
    const child = await openChild();
    await child.dispatch(new Add(1));
    await child.connection.flush();
    host.stopSaving();
    await child.dispatch(new Add(10));
    host.crash();
    const next = await openHost();
    await expect(child.connection.flush()).rejects.toMatchObject({ code: 'host-lost' });
    await child.connection.flush();
    expect([next.state().count, next.get(CounterState).handled]).toEqual([1, []]);
    expect(child.errors).toMatchObject([
      { code: 'host-lost', message: expect.stringContaining(Add.type) },
    ]);
  });

  it('has a slow action reported, although a later one was saved', async () => {
    const { network, host, openHost, openChild } = await startRoom();
    const child = await openChild();
    const waiting = child.dispatch(new Wait());
    await child.dispatch(new Add(10));
    await child.connection.flush();
    host.stopSaving();
    host.get(CounterState).gate.next();
    await Promise.all([waiting, network.flush()]);
    host.crash();
    await openHost();
    await eventually(() => child.errors).toMatchObject([
      { message: expect.stringContaining(Wait.type) },
    ]);
  });

  it('has nothing reported for an action that changed nothing', async () => {
    const { host, openHost, openChild } = await startRoom();
    const child = await openChild();
    host.stopSaving();
    await child.dispatch(new Add(0));
    host.crash();
    await openHost();
    await child.connection.flush();
    expect(child.errors).toEqual([]);
  });

  it("fails a client's flush for a lost action", async () => {
    const { network, host, openHost } = await startRoom();
    const onError = vi.fn();
    const client = createClient({ messageHandler: network.transport(), onError });
    host.stopSaving();
    await client.dispatch(new Add());
    host.crash();
    await openHost();
    await expect(client.flush()).rejects.toMatchObject({ code: 'host-lost' });
    expect(onError).toHaveBeenCalledOnce();
    client.close();
  });
});

it('a saved entry is never sent again, so a backup can be restored', async () => {
  const { storage, host, openHost, openChild } = await startRoom();
  const child = await openChild();
  child.store.dispatch(addOrder('1'));
  await child.connection.flush();
  const backup = storage.texts.get('app')!;
  child.store.dispatch(addOrder('2'));
  await child.dispatch(new Add());
  await eventually(() => storage.state.count).toBe(1);
  await host.connection.flush();
  host.destroy();

  storage.texts.set('app', backup);
  await openHost();
  await eventually(child.ids).toEqual(['1']);
  child.store.dispatch(addOrder('3'));
  await child.connection.flush();
  expect([idsIn(storage.state), child.errors]).toEqual([['1', '3'], []]);
});

describe('a host that remembers only its last writers', () => {
  let others = 0;
  function addWriters(host: App, count: number) {
    for (let added = 0; added < count; added++) host.get(LEDGER).record([`other${others++}`, 1]);
  }

  it.each([
    ['in the same session', undefined],
    ['in the next session, where it cannot know', 'host-lost'],
  ])('does not repeat a write %s, and takes the unsent one', async (_, code) => {
    const { network, host, openHost, openChild } = await startRoom({ dispatchTimeout: 200 });
    const child = await openChild();
    // The line breaks between the merge and the answer.
    const merged = host.store.select((state: any) => state.orders.rows.length);
    merged.pipe(first(Boolean)).subscribe(() => child.line.disconnect());
    child.store.dispatch(addOrder('sent'));
    await network.flush();
    child.store.dispatch(addOrder('unsent'));
    host.store.dispatch({ type: 'Clear orders' });
    addWriters(host, MAX_WRITERS);
    await host.connection.flush();
    await expect(child.connection.flush()).rejects.toMatchObject({ code: 'timeout' });

    if (code) host.crash();
    const last = code ? await openHost() : host;
    child.line.reconnect();
    await eventually(() => [last.ids(), child.ids()]).toEqual([['unsent'], ['unsent']]);
    expect(await child.connection.flush().catch((error) => error.code)).toBe(code);
  });

  it('takes an entry that a tab has left behind, unless it may have had that', async () => {
    const { host } = await startRoom();
    addWriters(host, MAX_WRITERS);
    const left = (by: string, value: string, sentAfter?: []) => {
      const slices = [{ kind: 'reset', slice: 'data', value }] as const;
      return encodeEntry({ entry: { by, number: 1, slices }, sentAfter }, { types: [] } as any);
    };
    const entries = [left('a', 'never sent'), left('b', 'sent', [])];
    host.get(HOST_SIDE).host.mergeLeftEntries(entries);
    expect([host.state().data, codesOf(host)]).toEqual(['never sent', ['host-lost']]);
  });

  it("still gets a new window's first write again after a crash", async () => {
    const { network, host, openHost, openChild } = await startRoom();
    addWriters(host, MAX_WRITERS);
    await host.connection.flush();
    const child = await openChild();
    host.stopSaving();
    child.store.dispatch(addOrder('first'));
    await network.flush();
    host.crash();
    const next = await openHost();
    addWriters(next, 100);
    await child.connection.flush();
    expect([next.ids(), child.errors]).toEqual([['first'], []]);
  });
});
