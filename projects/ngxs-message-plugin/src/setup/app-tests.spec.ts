// An app's own unit tests, written before it had the plugin.
import 'zone.js';
import 'zone.js/testing';
import { provideZoneChangeDetection } from '@angular/core';
import { fakeAsync, flush, TestBed, tick, waitForAsync } from '@angular/core/testing';
import { BrowserTestingModule, platformBrowserTesting } from '@angular/platform-browser/testing';
import { provideStore, Store } from '@ngxs/store';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { type Config, SyncConnection, withNgxsMessagePlugin } from '../../index';
import { JsonBus } from '../../test/apps';
import { Add, CounterState } from '../../test/counter';
import { useTabs } from '../../test/tabs';
import { StandInHost, TestNetwork } from '../../testing';

const { openTab, channel } = useTabs();

TestBed.initTestEnvironment(BrowserTestingModule, platformBrowserTesting());
afterEach(() => {
  TestBed.resetTestingModule();
  vi.useRealTimers();
});

/** What Karma and Jest put around each test. */
function inProxyZone<T>(test: () => T): T {
  const { Zone } = globalThis as any;
  return Zone.current.fork(new Zone.ProxyZoneSpec()).run(test);
}

function storeWith(role: boolean | 'auto', config?: Config) {
  const providers = [
    provideZoneChangeDetection(),
    provideStore([CounterState], withNgxsMessagePlugin(role, config)),
  ];
  return TestBed.configureTestingModule({ providers }).inject(Store);
}

describe.each([true, 'auto'] as const)('with the role %s', (role) => {
  it('a dispatch takes effect on the next line, whatever another tab holds', async () => {
    await (await openTab({ localStates: [] })).dispatch(new Add(9));
    const store = storeWith(role, { broadcastChannelName: channel() });
    store.dispatch(new Add());
    expect(store.snapshot().count).toBe(1);
    store.reset({ count: 5 });
    await TestBed.inject(SyncConnection).whenSynced();
    expect([store.snapshot().count, TestBed.inject(SyncConnection).role()]).toEqual([5, 'host']);
    expect(console.warn).not.toHaveBeenCalled();
  });

  it('running all fake timers comes to an end', async () => {
    vi.useFakeTimers();
    storeWith(role).dispatch(new Add());
    await vi.runAllTimersAsync();
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe.each([true, false, 'auto'] as const)('with the role %s', (role) => {
  it.each([undefined, new JsonBus().provider])('flush() comes to an end (%#)', (messageHandler) => {
    const test = fakeAsync(() => {
      const fired = vi.fn();
      storeWith(role, { messageHandler });
      setTimeout(fired, 5000);
      flush();
      expect(fired).toHaveBeenCalledOnce();
    });
    inProxyZone(test);
  });

  it('waitForAsync comes to an end', async () => {
    const fired = vi.fn();
    const test = waitForAsync(() => {
      storeWith(role);
      setTimeout(fired);
    });
    await inProxyZone(test as () => unknown);
    expect(fired).toHaveBeenCalledOnce();
  });
});

it('fake time still drives a child and its stand-in host', () => {
  const test = fakeAsync(() => {
    const network = new TestNetwork();
    const host = new StandInHost(network.transport(), { count: 3 });
    const store = storeWith(false, { messageHandler: network.transport() });
    flush();
    expect(store.snapshot().count).toBe(3);
    network.loss = 1;
    tick(6000);
    expect(TestBed.inject(SyncConnection).status()).toBe('disconnected');
    host.close();
  });
  inProxyZone(test);
});
