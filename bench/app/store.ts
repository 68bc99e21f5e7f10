import { type ApplicationRef, type EnvironmentProviders, Injectable } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { Action, provideStore, State, type StateContext, Store } from '@ngxs/store';
import {
  type Config,
  type MessagePluginFeature,
  MessagePortService,
  SyncConnection,
  withNgxsMessagePlugin,
} from 'ngxs-message-plugin';

export class Put {
  static readonly type = '[Table] Put';
  constructor(readonly table: unknown) {}
}

export class Increment {
  static readonly type = '[Count] Increment';
}

@State<unknown>({ name: 'table', defaults: null })
@Injectable()
class TableState {
  @Action(Put)
  put(context: StateContext<unknown>, { table }: Put): void {
    context.setState(() => table);
  }
}

@State<number>({ name: 'count', defaults: 0 })
@Injectable()
class CountState {
  @Action(Increment)
  increment(context: StateContext<number>): void {
    context.setState((count) => count + 1);
  }
}

export interface Root {
  table: unknown;
  count: number;
  /** A slice that no measured change touches. */
  bystander?: unknown;
}

export interface App {
  readonly ref: ApplicationRef;
  readonly store: Store;
  root(): Root;
}

export interface SyncedApp extends App {
  readonly connection: SyncConnection;
}

export async function startApp(...features: EnvironmentProviders[]): Promise<App> {
  const ref = await createApplication({
    providers: [provideStore([TableState, CountState], ...features)],
  });
  const store = ref.injector.get(Store);
  return { ref, store, root: () => store.snapshot() as Root };
}

export async function startSynced(
  role: boolean | 'auto',
  config?: Config,
  ...features: MessagePluginFeature[]
): Promise<SyncedApp> {
  const app = await startApp(withNgxsMessagePlugin(role, { debounce: 0, ...config }, ...features));
  return { ...app, connection: app.ref.injector.get(SyncConnection) };
}

/** An app that has these ports, and meets no other window. */
export async function startOnPorts(
  role: boolean,
  ports: MessagePort[],
  ...features: MessagePluginFeature[]
): Promise<SyncedApp> {
  const app = await startSynced(role, { broadcastChannelName: crypto.randomUUID() }, ...features);
  for (const port of ports) app.ref.injector.get(MessagePortService).addPort(port);
  return app;
}
