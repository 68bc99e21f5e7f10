import { IMAGE_CONFIG } from '@angular/common';
import {
  type ApplicationRef,
  createEnvironmentInjector,
  ErrorHandler,
  type ProviderToken,
} from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { Actions, getActionTypeFromInstance, NGXS_PLUGINS, provideStore, Store } from '@ngxs/store';
import { Subject } from 'rxjs';
import { expect } from 'vitest';
import {
  type Config,
  type Message,
  MessageCommunicationService,
  type MessagePluginFeature,
  MessagePortService,
  SyncConnection,
  type SyncError,
  withNgxsMessagePlugin,
} from '../index';
import { CounterState, DataState } from './counter';

/** Angular's scan runs from a timer, which may come after the test's DOM has gone. */
const NO_IMAGE_SCAN = {
  provide: IMAGE_CONFIG,
  useValue: { disableImageSizeWarning: true, disableImageLazyLoadWarning: true },
};

const running: ApplicationRef[] = [];

export function destroyApps() {
  for (const ref of running.splice(0)) if (!ref.destroyed) ref.destroy();
}

/** A real Angular application with exactly these providers. */
export async function bootstrap(providers: any[]) {
  const unhandled: any[] = [];
  const errorHandler = { handleError: (error: unknown) => unhandled.push(error) };
  const ref = await createApplication({
    providers: [{ provide: ErrorHandler, useValue: errorHandler }, NO_IMAGE_SCAN, providers],
  });
  running.push(ref);

  const get = <T>(token: ProviderToken<T>) => ref.injector.get(token);
  const store = get(Store);
  const connection = get(SyncConnection);
  const errors: SyncError[] = [];
  connection.errors$.subscribe((error) => errors.push(error));
  return {
    get,
    store,
    connection,
    errors,
    unhandled,
    state: () => store.snapshot() as any,
    destroy: () => ref.destroy(),
    /** What the router does with the providers of a lazy route. */
    loadLazily: (...lazy: any[]) => createEnvironmentInjector(lazy, ref.injector),
    /** The events of one dispatch, once it has ended. */
    dispatch: (action: any) =>
      new Promise<any[]>((resolve) => {
        const events: unknown[] = [];
        store.dispatch(action).subscribe({
          next: () => events.push('next'),
          error: (error) => resolve([...events, error]),
          complete: () => resolve([...events, 'complete']),
        });
      }),
  };
}

export type App = Awaited<ReturnType<typeof bootstrap>>;

export interface AppOptions {
  states?: any[];
  providers?: any[];
  developmentMode?: boolean;
  features?: MessagePluginFeature[];
}

export function startApp(role: any, config: Config, options: AppOptions = {}) {
  const { states = [CounterState, DataState], providers = [], developmentMode = true } = options;
  const sync = withNgxsMessagePlugin(role, config, ...(options.features ?? []));
  return bootstrap([provideStore(states, { developmentMode }, sync), providers]);
}

/** The plainest custom transport: JSON only, delivered at once, and to the sender too. */
export class JsonBus extends MessageCommunicationService {
  readonly messages$ = new Subject<Message>();
  readonly log: Message[] = [];
  readonly provider = { provide: MessageCommunicationService, useValue: this };
  up = true;

  postMessage(message: Message) {
    this.log.push(message);
    if (this.up) this.messages$.next(JSON.parse(JSON.stringify(message)));
  }
}

/** A host and a child on a `JsonBus`, in sync. */
export async function startPair(config: Config = {}, forHost?: AppOptions, forChild = forHost) {
  const bus = new JsonBus();
  const shared = { messageHandler: bus.provider, ...config };
  const host = await startApp(true, shared, forHost);
  const child = await startApp(false, shared, forChild);
  await child.connection.whenSynced();
  return { host, child, bus };
}

/** Two ends of a `MessageChannel`, added by hand. The host knows the child by `source`. */
export async function link(host: App, child: App, source?: object) {
  const { port1, port2 } = new MessageChannel();
  host.get(MessagePortService).addPort(port1, source as Window);
  child.get(MessagePortService).addPort(port2);
  await eventually(() => child.connection.status()).toBe('synced');
}

/** Fills with `type: status` for each event on the app's `Actions`. */
export function actionsOf(app: App) {
  const seen: string[] = [];
  app.get(Actions).subscribe(({ action, status }) => {
    seen.push(`${getActionTypeFromInstance(action)}: ${status}`);
  });
  return seen;
}

export function eventually<T>(read: () => T) {
  return expect.poll(read, { interval: 5, timeout: 8000 });
}

/** Fills with each value that a slice has from now on. */
export function valuesOf(app: App, slice: string) {
  const seen: unknown[] = [];
  app.store.select((state: any) => state[slice]).subscribe((value) => seen.push(value));
  return seen;
}

/** An NGXS plugin, to go among an app's providers. */
export function plugin(useValue: (state: any, action: any, next: any) => unknown) {
  return { provide: NGXS_PLUGINS, useValue, multi: true };
}

/** Does something with the flag that a production build turns off. */
export async function inProduction<T>(work: () => Promise<T>) {
  const { ngDevMode } = globalThis as any;
  Object.assign(globalThis, { ngDevMode: false });
  try {
    return await work();
  } finally {
    Object.assign(globalThis, { ngDevMode });
  }
}
