import { TestBed } from '@angular/core/testing';
import { BrowserTestingModule, platformBrowserTesting } from '@angular/platform-browser/testing';
import { provideStore, Store } from '@ngxs/store';
import { firstValueFrom } from 'rxjs';
import { afterEach, describe, expect, it, onTestFinished } from 'vitest';
import { SyncConnection, withNgxsMessagePlugin } from '../index';
import { startApp } from '../test/apps';
import { Add, CounterState, Put } from '../test/counter';
import { transportContract } from '../test/transport-contract';
import { StandInHost, TestNetwork } from '.';

TestBed.initTestEnvironment(BrowserTestingModule, platformBrowserTesting());
afterEach(() => void TestBed.resetTestingModule());

transportContract('test', () => {
  const network = new TestNetwork({ latency: 1 });
  return (isHost, options) => startApp(isHost, { messageHandler: network.transport() }, options);
});

function childInTestBed(network: TestNetwork) {
  const line = network.transport({ claims: { desk: 'bonds' } });
  TestBed.configureTestingModule({
    providers: [
      provideStore([CounterState], withNgxsMessagePlugin(false, { messageHandler: line })),
    ],
  });
  const store = TestBed.inject(Store);
  return {
    line,
    store,
    count: () => store.snapshot().count,
    status: TestBed.inject(SyncConnection).status,
  };
}

describe('a child in TestBed and a real host', () => {
  async function pair(network: TestNetwork) {
    const host = await startApp(true, { messageHandler: network.transport(), debounce: 0 });
    const child = childInTestBed(network);
    await network.flush();
    return { host, child };
  }

  it('exchange nothing until a flush, when the latency is infinite', async () => {
    const network = new TestNetwork({ latency: Infinity });
    const { host, child } = await pair(network);
    child.store.dispatch(new Add(2));
    await expect.poll(() => network.messages.at(-1)?.type).toBe('actions');
    expect(host.state().count).toBe(0);
    await network.flush();
    expect([host.state().count, child.count()]).toEqual([2, 2]);
  });

  it('catch up after a disconnect', async () => {
    const network = new TestNetwork();
    const { host, child } = await pair(network);
    child.line.disconnect();
    expect([child.status(), host.connection.peers()]).toEqual(['disconnected', []]);
    host.store.dispatch(new Add(1));
    child.store.dispatch(new Add(2));
    await network.flush();
    expect([host.state().count, child.count()]).toEqual([1, 0]);

    child.line.reconnect();
    await network.flush();
    expect([host.state().count, child.count(), child.status()]).toEqual([3, 3, 'synced']);
  });

  it('run each action once in spite of loss', async () => {
    const network = new TestNetwork();
    const { host, child } = await pair(network);
    network.loss = 0.3;
    for (let count = 0; count < 4; count++) await firstValueFrom(child.store.dispatch(new Add()));
    expect(host.state().count).toBe(4);
    expect(network.messages.filter(({ type }) => type === 'actions').length).toBeGreaterThan(4);
  });
});

describe('a stand-in host', () => {
  async function standIn() {
    const network = new TestNetwork();
    const host = new StandInHost(network.transport(), { count: 5 });
    onTestFinished(() => host.close());
    const child = childInTestBed(network);
    await network.flush();
    return { network, host, child };
  }

  it('supplies state, and records actions until the test answers them', async () => {
    const { network, host, child } = await standIn();
    expect(child.count()).toBe(5);
    const endings = [new Add(1), new Add(2), new Add(3)].map((action) =>
      firstValueFrom(child.store.dispatch(action), { defaultValue: 'cancelled' }).catch(String),
    );
    await network.flush();
    const [first, second, third] = host.forwarded;
    expect(first).toMatchObject({
      action: { type: Add.type, amount: 1 },
      peer: { claims: { desk: 'bonds' } },
    });

    host.patchState({ count: 6 });
    first.succeed();
    second.fail(new RangeError('Too much'));
    third.cancel();
    expect(await Promise.all(endings)).toEqual([{ count: 6 }, 'RangeError: Too much', 'cancelled']);
    expect(child.count()).toBe(6);
    expect(() => first.fail('again')).toThrow('answered already');
  });

  it('answers by itself where it has a handler', async () => {
    const { host, child } = await standIn();
    host.on<Add>(Add, ({ amount }) => host.patchState({ count: host.state.count + amount }));
    host.on(Put.type, () => Promise.reject(new Error('Read-only')));
    await firstValueFrom(child.store.dispatch(new Add(2)));
    expect(child.count()).toBe(7);
    await expect(firstValueFrom(child.store.dispatch(new Put(1)))).rejects.toThrow('Read-only');
  });

  it('fails what is pending when it closes', async () => {
    const { network, host, child } = await standIn();
    const pending = firstValueFrom(child.store.dispatch(new Add()));
    await network.flush();
    host.close();
    await expect(pending).rejects.toMatchObject({ code: 'host-lost' });
  });
});

it('rejects a wrong option, and a transport that is used twice', () => {
  expect(() => new TestNetwork({ loss: 30 })).toThrow('"loss" must be from 0 to 1');
  const line = new TestNetwork().transport();
  new StandInHost(line, {}).close();
  expect(() => new StandInHost(line, {})).toThrow('in use');
});
