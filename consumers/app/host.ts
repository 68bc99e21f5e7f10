import { HttpClient, provideHttpClient } from '@angular/common/http';
import { Injectable } from '@angular/core';
import { Action, provideStore, State, type StateContext, Store } from '@ngxs/store';
import { withNgxsHost, withPersistence } from 'ngxs-message-plugin';
import { fileStorage, startHost } from 'ngxs-message-plugin/headless';
import { firstValueFrom, tap } from 'rxjs';

@State<string[]>({ name: 'answers', defaults: [] })
@Injectable()
class AnswersState {
  // eslint-disable-next-line @angular-eslint/prefer-inject -- only a compiler can resolve this form
  constructor(private readonly http: HttpClient) {}

  @Action({ type: 'Ask' })
  ask(context: StateContext<string[]>) {
    const answer = this.http.get('data:,yes', { responseType: 'text' });
    return answer.pipe(tap((text) => context.setState((texts) => [...texts, text])));
  }
}

void startHost([
  provideHttpClient(),
  provideStore(
    [AnswersState],
    withNgxsHost({}, withPersistence({ storage: fileStorage('state') })),
  ),
]).then(async (host) => {
  const store = host.injector.get(Store);
  await firstValueFrom(store.dispatch({ type: 'Ask' }));
  console.log(JSON.stringify(store.snapshot()));
  await host.close();
});
