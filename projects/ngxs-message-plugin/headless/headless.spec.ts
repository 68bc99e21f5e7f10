import '@angular/compiler';
import { once } from 'node:events';
import { mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isPlatformBrowser } from '@angular/common';
import { HttpClient, provideHttpClient, withXhr } from '@angular/common/http';
import { DOCUMENT, inject, Injectable, PLATFORM_ID } from '@angular/core';
import { Router } from '@angular/router';
import { Action, provideStore, State, type StateContext, Store } from '@ngxs/store';
import { config as rxjsConfig, tap } from 'rxjs';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { eventually, startRelay } from '../../ngxs-message-relay/test/relays';
import { createClient } from '../client';
import { type Config, withNgxsChild, withNgxsHost, withPersistence } from '../index';
import { Add, CounterState, DataState, Put } from '../test/counter';
import { webSocketTransport } from '../websocket';
import { fileStorage, startHost } from '.';

beforeEach(() => void vi.spyOn(console, 'warn').mockImplementation(() => undefined));

/** Written for a page, and knows nothing of the plugin. */
@State<unknown>({ name: 'page', defaults: null })
@Injectable()
class PageState {
  private readonly http = inject(HttpClient);
  private readonly document = inject(DOCUMENT);
  readonly router = inject(Router);
  private readonly isInBrowser = isPlatformBrowser(inject(PLATFORM_ID));

  ngxsAfterBootstrap(context: StateContext<unknown>) {
    context.setState(this.isInBrowser ? window.name : 'booted');
  }

  @Action({ type: 'Post' })
  post(context: StateContext<unknown>, { url }: any) {
    return this.http.post(url, { n: 1 }).pipe(tap((body) => context.setState(body)));
  }

  @Action({ type: 'Window' })
  open() {
    window.open('/');
  }

  @Action({ type: 'Later' })
  async later() {
    await Promise.resolve();
    document.title = 'Done';
  }

  @Action({ type: 'Afterwards' })
  scroll(context: StateContext<unknown>) {
    context.dispatch(new Add()).subscribe(() => window.scrollTo(0, 0));
  }

  @Action({ type: 'Injected' })
  title() {
    this.document.title = 'Done';
  }
}

async function folder() {
  const path = await mkdtemp(join(tmpdir(), 'stored-'));
  onTestFinished(() => rm(path, { recursive: true }));
  return path;
}

async function room(config: Config = {}, ...features: any[]) {
  const { url } = await startRelay({ authorize: ({ token }) => ({ claims: { sub: token } }) });
  const via = (token: string) => webSocketTransport({ url, room: 'desk', token });
  const host = await startHost([
    provideHttpClient(withXhr()),
    provideStore(
      [CounterState, DataState, PageState],
      withNgxsHost({ messageHandler: via('host'), ...config }, ...features),
    ),
  ]);
  onTestFinished(() => host.close().catch(() => undefined));
  const client = createClient<any>({ messageHandler: via('guest') });
  onTestFinished(client.close);
  await client.whenSynced();
  return { host, client, store: host.injector.get(Store) };
}

describe('a host with no page', () => {
  it('runs the life cycle and HttpClient, whose errors reach the child', async () => {
    const api = createServer((request, response) =>
      request.url === '/echo' ? request.pipe(response) : response.writeHead(404).end(),
    );
    await once(api.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void api.close());
    const origin = `http://127.0.0.1:${(api.address() as any).port}`;
    const { client } = await room();
    await eventually(() => client.getSnapshot().page).toBe('booted');
    await client.dispatch({ type: 'Post', url: `${origin}/echo` });
    expect(client.getSnapshot().page).toEqual({ n: 1 });
    await expect(client.dispatch({ type: 'Post', url: origin })).rejects.toMatchObject({
      status: 404,
    });
  });

  it.each([
    ['Window', 'A handler of "Window" uses "window", but this host has no page.'],
    ['Later', 'A handler of "Later" uses "document"'],
    ['Injected', 'uses document.title, but this host has no page.'],
  ])('fails the dispatch of %s clearly, and goes on', async (type, text) => {
    const { client } = await room();
    await expect(client.dispatch({ type })).rejects.toMatchObject({
      code: 'unsupported',
      message: expect.stringContaining(text),
    });
    expect(await client.dispatch(new Add())).toBe('done');
  });

  it('logs what a subscriber throws, which would end a process', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    const { client } = await room();
    await client.dispatch({ type: 'Afterwards' });
    await eventually(() => String(logged.mock.calls)).toContain('Something uses "window"');
  });

  it('leaves no error handler behind for each host that has closed', async () => {
    async function handlerAfterHost() {
      await (await startHost([provideStore([CounterState], withNgxsHost())])).close();
      return rxjsConfig.onUnhandledError;
    }
    // NGXS adds a handler of its own, once.
    await handlerAfterHost();
    expect(await handlerAfterHost()).toBe(await handlerAfterHost());
    expect(() => rxjsConfig.onUnhandledError?.(new Error('Not of a host'))).toThrow(
      'Not of a host',
    );
  });

  it('rejects its close if it never could save', async () => {
    const path = await folder();
    await writeFile(join(path, 'desk.json'), 'damaged');
    const feature = withPersistence({ name: 'desk', storage: fileStorage(path) });
    const host = await startHost([provideStore([CounterState], withNgxsHost({}, feature))]);
    await expect(host.close()).rejects.toMatchObject({ code: 'storage' });
  });

  it('applies its rules by the claims of each child', async () => {
    const { client, store } = await room({
      filter: ({ count }) => ({ count }),
      allowAction: (action, { claims }) => claims?.['sub'] === 'guest' && action.type === Add.type,
    });
    store.dispatch(new Put('on the server alone'));
    await client.dispatch(new Add());
    await expect(client.dispatch(new Put(0))).rejects.toMatchObject({ code: 'forbidden' });
    expect(client.getSnapshot()).toEqual({ count: 1 });
  });

  it("saves as it closes, under its room's name, and rejects if it cannot", async () => {
    const path = await folder();
    const first = await room({}, withPersistence({ storage: fileStorage(path) }));
    first.store.dispatch(new Add(7));
    await first.host.close();
    expect(await readdir(path)).toEqual(['desk.json']);

    const storage = { ...fileStorage(path), write: () => Promise.reject(new Error('No space')) };
    const second = await room({}, withPersistence({ storage }));
    expect(second.client.getSnapshot().count).toBe(7);
    second.store.dispatch(new Add());
    await expect(second.host.close()).rejects.toThrow('No space');
  });

  it.each<any>([[undefined], [[provideStore([])]], [[provideStore([], withNgxsChild())]]])(
    'refuses providers that make no host (%#)',
    async (providers) => {
      await expect(startHost(providers)).rejects.toMatchObject({ code: 'config' });
    },
  );
});
