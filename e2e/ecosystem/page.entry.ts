import '@angular/compiler';
import { NgxsDataPluginModule } from '@angular-ru/ngxs';
import { Component, importProvidersFrom } from '@angular/core';
import { FormControl, FormGroup, ReactiveFormsModule } from '@angular/forms';
import { bootstrapApplication } from '@angular/platform-browser';
import { EmitterService, NgxsEmitPluginModule } from '@ngxs-labs/emitter';
import { withNgxsReduxDevtoolsPlugin } from '@ngxs/devtools-plugin';
import { NgxsFormDirective, withNgxsFormPlugin } from '@ngxs/form-plugin';
import { withNgxsLoggerPlugin } from '@ngxs/logger-plugin';
import { StorageOption, withNgxsStoragePlugin } from '@ngxs/storage-plugin';
import { withNgxsPlugin } from '@ngxs/store';
import { harnessOf, pluginFor, providersFor } from '../fixture/harness';
import { slowChannel } from './slow-channel';
import { CartState, ProfileState, VotesState } from './states';

const { plugins, latency, formDebounce, ...setup } = JSON.parse(
  new URLSearchParams(location.search).get('setup')!,
);
if (latency) setup.messageHandler = slowChannel(latency);

const logged: string[] = [];
const logger = {
  log: () => undefined,
  group: (title: string) => logged.push(title),
  groupEnd: () => undefined,
};

// The browser extension's side of the devtools plugin.
const devtools = { sent: [] as unknown[], tell: (_: object): unknown => undefined };
const connection = {
  init: () => undefined,
  send: ({ type }: any, { count }: any) => devtools.sent.push([type, count]),
  subscribe: (listener: any) => void (devtools.tell = listener),
};
Object.assign(window, { __REDUX_DEVTOOLS_EXTENSION__: { connect: () => connection } });

function logout(state: unknown, action: any, next: any) {
  return next(action.type === 'Log out' ? {} : state, action);
}

const FEATURES: Record<string, () => any> = {
  message: () => pluginFor(setup),
  storage: () => withNgxsStoragePlugin({ keys: ['count'] }),
  storeAll: () => withNgxsStoragePlugin({ keys: '*', storage: StorageOption.SessionStorage }),
  logout: () => withNgxsPlugin(logout),
  form: () => withNgxsFormPlugin(),
  logger: () => withNgxsLoggerPlugin({ logger }),
  devtools: () => withNgxsReduxDevtoolsPlugin(),
  emitter: () => importProvidersFrom(NgxsEmitPluginModule.forRoot()),
  data: () => importProvidersFrom(NgxsDataPluginModule.forRoot()),
};
const STATES: Record<string, unknown> = {
  form: ProfileState,
  emitter: VotesState,
  data: CartState,
};

@Component({
  selector: 'app-root',
  imports: [ReactiveFormsModule, NgxsFormDirective],
  template: `
    @if (hasForm) {
      <form [formGroup]="form" ngxsForm="profile.form" [ngxsFormDebounce]="debounce">
        <input formControlName="name" aria-label="Name" />
      </form>
    }
  `,
})
class Root {
  readonly hasForm = plugins.includes('form');
  readonly debounce = formDebounce;
  readonly form = new FormGroup({ name: new FormControl('') });
}

const ref = await bootstrapApplication(Root, {
  providers: providersFor(
    setup,
    plugins.map((name: string) => FEATURES[name]()),
    plugins.flatMap((name: string) => STATES[name] ?? []),
  ),
});

const vote = (receiver: 'named' | 'unnamed') =>
  new Promise((resolve) =>
    ref.injector
      .get(EmitterService)
      .action(VotesState[receiver])
      .emit(2)
      .subscribe({ next: () => resolve('done'), error: ({ message }) => resolve(message) }),
  );

Object.assign(window, {
  app: { ...harnessOf(ref), logged, devtools, vote, cart: () => ref.injector.get(CartState) },
});
