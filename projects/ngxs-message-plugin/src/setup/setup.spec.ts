import {
  importProvidersFrom,
  inject,
  Injectable,
  InjectionToken,
  type OnDestroy,
  PLATFORM_ID,
  provideAppInitializer,
} from '@angular/core';
import { NgxsModule, provideStore } from '@ngxs/store';
import { defer, throwError } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  ALLOWED_ORIGIN,
  ChildHandler,
  HostHandler,
  isMessageType,
  type Message,
  MessageCommunicationService,
  MessagePortService,
  NgxsMessagePluginModule,
  SyncConnection,
  withNgxsChild,
  withNgxsHost,
  withNgxsMessagePlugin,
} from '../../index';
import {
  type App,
  bootstrap,
  eventually,
  inProduction,
  JsonBus,
  startApp,
  startPair,
} from '../../test/apps';
import { Add, CounterState, Wait } from '../../test/counter';

afterEach(() => void vi.useRealTimers());

async function expectSharedStore(host: App, child: App) {
  await child.dispatch(new Add(2));
  expect([host.state().count, child.state().count]).toEqual([2, 2]);
}

describe('the plugin can be provided', () => {
  const states = [CounterState];
  const moduleFor = (isHost: boolean, config: any) =>
    isHost ? NgxsMessagePluginModule.forRoot(config) : NgxsMessagePluginModule.forChild(config);

  it.each<[string, (isHost: boolean, config: any) => unknown[]]>([
    ['after provideStore', (...args) => [provideStore(states), withNgxsMessagePlugin(...args)]],
    ['before provideStore', (...args) => [withNgxsMessagePlugin(...args), provideStore(states)]],
    [
      'for one role',
      (isHost, config) => [provideStore(states, (isHost ? withNgxsHost : withNgxsChild)(config))],
    ],
    [
      'for one role, beside a module',
      (isHost, config) => [
        importProvidersFrom(NgxsModule.forRoot(states)),
        (isHost ? withNgxsHost : withNgxsChild)(config),
      ],
    ],
    [
      'as a module',
      (...args) => [importProvidersFrom(NgxsModule.forRoot(states), moduleFor(...args))],
    ],
  ])('%s', async (_, providers) => {
    const config = { messageHandler: new JsonBus().provider };
    await expectSharedStore(
      await bootstrap(providers(true, config)),
      await bootstrap(providers(false, config)),
    );
  });
});

describe('a custom transport', () => {
  const BUS = new InjectionToken<JsonBus>('BUS');

  @Injectable()
  class Custom extends MessageCommunicationService implements OnDestroy {
    readonly bus = inject(BUS);
    readonly messages$ = this.bus.messages$;
    postMessage = vi.fn((message: Message) => this.bus.postMessage(message));
    destroyed = false;
    ngOnDestroy() {
      this.destroyed = true;
    }
  }

  it('may be a class, which is shared with the app if the app provides it', async () => {
    const bus = { provide: BUS, useValue: new JsonBus() };
    const host = await startApp(true, { messageHandler: Custom }, { providers: [bus, Custom] });
    const child = await startApp(false, { messageHandler: Custom }, { providers: [bus] });
    await expectSharedStore(host, child);
    expect(host.get(Custom).postMessage).toHaveBeenCalled();

    const created = child.get(MessageCommunicationService) as Custom;
    child.destroy();
    expect(created.destroyed).toBe(true);
    await eventually(() => host.connection.peers()).toEqual([]);
  });

  it('may throw on sending and fail on receiving, for a while', async () => {
    const bus = new JsonBus();
    let subscriptions = 0;
    const flaky = {
      messages$: defer(() =>
        subscriptions++ ? bus.messages$ : throwError(() => new Error('closed')),
      ),
      postMessage(message: Message) {
        if (subscriptions < 2) throw new Error('not open');
        bus.postMessage(message);
      },
    };
    const host = await startApp(true, { messageHandler: bus.provider });
    const child = await startApp(false, { messageHandler: { ...bus.provider, useValue: flaky } });
    await expectSharedStore(host, child);
    expect(child.errors.map(({ code }) => code)).toEqual(['transport', 'transport']);
  });
});

describe('a wrong setup', () => {
  it.each<[any, any, RegExp]>([
    ['host', {}, /role must be true \(host\), false \(child\) or 'auto'.*not "host"/],
    [true, null, /config must be an object/],
    [true, { debounse: 1 }, /no option "debounse".*debounce/],
    [true, { debounce: -1 }, /"debounce" must be from 0 .* not -1/],
    [true, { debounce: '5' }, /"debounce" must be .* not "5"/],
    [true, { dispatchTimeout: NaN }, /"dispatchTimeout" must be above 0/],
    [true, { filter: 'count' }, /"filter" must be a RegExp or a function/],
    [true, { messageHandler: 'socket' }, /"messageHandler" must be 'port', 'broadcast'/],
    [true, { messageHandler: new JsonBus() }, /provider of MessageCommunicationService/],
    [true, { origin: 'app.example.com' }, /"app.example.com" is not an origin/],
    [true, { origin: ['https://*.example.com'] }, /no path or wildcard/],
    [true, { origin: 'https://example.com/app' }, /no path or wildcard/],
    [true, { origin: [] }, /at least one origin/],
    [true, { localStates: [Object] }, /"localStates" must be an array of state classes/],
    [true, { sharedStates: ['a'], localStates: [] }, /"sharedStates" or "localStates", not both/],
    [true, { appVersion: 2 }, /"appVersion" must be a text of 1 to 100 characters, not 2/],
    [true, { localActions: [1] }, /"localActions" must be an array of action classes/],
    [
      true,
      { lazyStates: [{ actions: /a/ }] },
      /"lazyStates" must be an array of { actions, load }/,
    ],
    ['auto', { messageHandler: 'port' }, /a channel that all tabs hear/],
  ])('is refused at once: %j, %j', (role, config, message) => {
    expect(() => withNgxsMessagePlugin(role, config)).toThrow(message);
  });

  it.each<[RegExp, any, any[]]>([
    [/action Object must be a class with a static "type"/, { knownActions: [Object] }, []],
    [/provided twice/, {}, [withNgxsMessagePlugin(false)]],
    [/"nowhere" is not an origin/, {}, [{ provide: ALLOWED_ORIGIN, useValue: 'nowhere' }]],
  ])('fails the bootstrap: %s', async (message, config, providers) => {
    await expect(startApp(true, config, { providers })).rejects.toThrow(message);
  });

  it('with something else for a feature is refused at once', () => {
    expect(() => withNgxsHost({}, provideStore() as any)).toThrow(
      /after the config must be a feature/,
    );
  });

  it('keeps its code and its cause in production, without the advice', async () => {
    const child = await inProduction(() => startApp(false, {}));
    expect(child.errors).toMatchObject([
      { code: 'no-host', message: 'This child has no opener or parent to be its host.' },
    ]);
  });

  it('in a lazy route names the right place', async () => {
    const { host } = await startPair();
    expect(() => host.loadLazily(withNgxsMessagePlugin(true))).toThrow(/lazy route.*provideStore/);
  });

  it('with no opener or parent still boots, and says why it is disconnected', async () => {
    const child = await startApp(false, {});
    expect(child.connection.status()).toBe('disconnected');
    await expect(child.connection.whenSynced()).rejects.toThrow(/no opener or parent/);
    expect(child.errors).toMatchObject([{ code: 'no-host' }]);
    expect(console.warn).toHaveBeenCalledWith(
      '[ngxs-message-plugin]',
      expect.stringContaining('no opener or parent'),
    );
  });
});

describe('SyncConnection', () => {
  it.each([true, false])('can hold an app initializer until it is synced', async (isHost) => {
    const config = { messageHandler: new JsonBus().provider };
    if (!isHost) (await startApp(true, config)).store.dispatch(new Add(3));
    const providers = [provideAppInitializer(() => inject(SyncConnection).whenSynced())];
    const { connection, state } = await startApp(isHost, config, { providers });
    expect([connection.role(), connection.status(), state().count]).toEqual(
      isHost ? ['host', 'synced', 0] : ['child', 'synced', 3],
    );
  });

  it('shows the traffic, all of which isMessageType knows', async () => {
    const { child } = await startPair();
    const seen: string[] = [];
    child.connection.traffic$.subscribe(({ direction, message }) => {
      if (isMessageType(new MessageEvent('message', { data: message })))
        seen.push(`${direction} ${message.type}`);
    });
    await child.dispatch(new Add());
    expect(seen).toEqual(
      expect.arrayContaining(['sent actions', 'received patch', 'received results']),
    );
    expect(isMessageType(new MessageEvent('message', { data: { type: 'patch' } }))).toBe(false);
  });
});

describe('init()', () => {
  it('can be repeated on either end, with an action under way', async () => {
    const { host, child } = await startPair();
    const waiting = child.dispatch(new Wait());
    await eventually(() => host.get(CounterState).handled).toHaveLength(1);
    for (const _ of [1, 2]) {
      host.get(HostHandler).init();
      child.get(ChildHandler).init();
    }
    host.get(CounterState).gate.next();
    expect(await waiting).toEqual(['next', 'complete']);
    expect([child.state().count, host.connection.peers().length]).toEqual([1, 1]);
  });
});

describe('MessagePortService', () => {
  it('lists the source of a port until that port is removed', async () => {
    const [host, child] = [await startApp(true, {}), await startApp(false, {})];
    const ports = host.get(MessagePortService);
    const changes: unknown[] = [];
    ports.eventSourcesChanged.subscribe((sources) => changes.push(sources));
    const { port1, port2 } = new MessageChannel();
    for (const _ of [1, 2]) ports.addPort(port1, window);
    child.get(MessagePortService).addPort(port2);
    await expectSharedStore(host, child);
    expect([...ports.eventSources]).toEqual([window]);
    expect(host.connection.peers()[0].source).toBe(window);

    ports.removePort(port1);
    expect([changes, host.connection.peers()]).toEqual([[[window], []], []]);
    await eventually(() => child.connection.status()).toBe('disconnected');
  });
});

describe('the platform', () => {
  it.each([true, false])('is left with no timer or listener after destroy', async (isHost) => {
    vi.useFakeTimers();
    const listeners = new Set<unknown>();
    const types = new Set<string>();
    vi.spyOn(window, 'addEventListener').mockImplementation((type, listener) => {
      types.add(type);
      listeners.add(listener);
    });
    vi.spyOn(window, 'removeEventListener').mockImplementation(
      (_, one) => void listeners.delete(one),
    );
    const app = await startApp(isHost, {});
    const { port1 } = new MessageChannel();
    const close = vi.spyOn(port1, 'close');
    app.get(MessagePortService).addPort(port1);
    app.store.dispatch(new Wait());
    // Long enough for Angular's own development-mode timers to have run.
    await vi.advanceTimersByTimeAsync(300);
    expect([...types].sort()).toEqual(['message', 'pagehide', 'pageshow', 'visibilitychange']);

    app.destroy();
    await vi.advanceTimersByTimeAsync(0);
    expect([vi.getTimerCount(), listeners.size, close.mock.calls.length]).toEqual([0, 0, 1]);
  });

  it.each([true, false])('of a server sees an ordinary store', async (isHost) => {
    const useFactory = vi.fn();
    const messageHandler = { provide: MessageCommunicationService, useFactory };
    const providers = [{ provide: PLATFORM_ID, useValue: 'server' }];
    const app = await startApp(isHost, { messageHandler }, { providers });
    await app.connection.whenSynced();
    await app.dispatch(new Add());
    expect(app.state().count).toBe(1);
    expect(useFactory).not.toHaveBeenCalled();
  });

  it('puts a page in the back/forward cache without its peers, and brings it back', async () => {
    const { host, child } = await startPair();
    window.dispatchEvent(new PageTransitionEvent('pagehide', { persisted: true }));
    window.dispatchEvent(new Event('visibilitychange'));
    expect([host.connection.peers(), child.connection.status()]).toEqual([[], 'disconnected']);
    window.dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }));
    await expectSharedStore(host, child);
  });
});
