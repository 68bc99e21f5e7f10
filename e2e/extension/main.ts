// The service worker and the popup of an extension, which may compile nothing as it runs.
import { HttpClient, provideHttpClient } from '@angular/common/http';
import { Component, inject, Injectable } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { Action, dispatch, provideStore, State, type StateContext, Store } from '@ngxs/store';
import {
  extensionTransport,
  SyncConnection,
  withLocalWrites,
  withNgxsChild,
  withNgxsHost,
  withPersistence,
} from 'ngxs-message-plugin';
import { startHost } from 'ngxs-message-plugin/headless';
import { tap } from 'rxjs';
import { Add, CounterState, DataState } from '../../projects/ngxs-message-plugin/test/counter';

@State<unknown>({ name: 'fetched', defaults: null })
@Injectable()
class FetchState {
  // eslint-disable-next-line @angular-eslint/prefer-inject -- only a compiler can resolve this form
  constructor(private readonly http: HttpClient) {}

  @Action({ type: 'Fetch' })
  fetch(context: StateContext<unknown>) {
    return this.http.get<any>('manifest.json').pipe(tap(({ name }) => context.setState(name)));
  }

  @Action({ type: 'Touch the page' })
  touch() {
    window.open('/');
  }
}

@Component({
  selector: 'app-root',
  template: `
    <output>{{ connection.status() }} {{ state().count }} {{ state().data }}</output>
    <button type="button" (click)="add()">Add</button>
  `,
})
class Popup {
  protected readonly connection = inject(SyncConnection);
  protected readonly state = inject(Store).selectSignal((state) => state);
  protected readonly add = dispatch(Add);
}

const states = [CounterState, DataState, FetchState];
const messageHandler = extensionTransport();

if (typeof window === 'undefined') {
  const filter = ({ data, ...rest }: any, { origin }: any) =>
    origin === location.origin ? { ...rest, data } : { ...rest, you: origin };
  void startHost([
    provideHttpClient(),
    provideStore(
      states,
      withNgxsHost({ messageHandler, filter }, withPersistence(), withLocalWrites()),
    ),
  ]);
} else {
  void bootstrapApplication(Popup, {
    providers: [
      provideHttpClient(),
      provideStore(states, withNgxsChild({ messageHandler }, withLocalWrites())),
    ],
  });
}
