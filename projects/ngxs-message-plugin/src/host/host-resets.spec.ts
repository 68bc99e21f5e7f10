import { inject, Injectable } from '@angular/core';
import { Action, State, Store } from '@ngxs/store';
import { Subject, take, tap } from 'rxjs';
import { beforeEach, describe, expect, it } from 'vitest';
import { startDesk } from '../../test/desk';
import {
  addOrder,
  load,
  LOG_OUT,
  logIn,
  MEMBERS,
  NO_ORDERS,
  server,
  SIGN_OFF,
  userId,
  WAYS_TO_LOAD,
} from '../../test/members';

let response: Subject<string>;
beforeEach(() => {
  server.response = response = new Subject();
});

/** Logs out after a request, through the `Store` and not its context. */
@State({ name: 'exit' })
@Injectable()
class ExitState {
  private readonly store = inject(Store);

  @Action({ type: 'Exit' } as any)
  exit() {
    return response.pipe(
      take(1),
      tap(() => this.store.dispatch(LOG_OUT)),
    );
  }
}

describe.each([
  ['forwarded actions', {}, { features: [] }],
  ['hostActions', { hostActions: [/./] }, {}],
])('%s', (_, writes, options) => {
  async function deskOfUserOne() {
    const states = [...MEMBERS.states, ExitState];
    const desk = await startDesk(writes, { userId }, { ...MEMBERS, states }, options);
    await desk.a.dispatch(logIn('one'));
    await desk.network.flush();
    return desk;
  }

  it.each(['hold', 'disconnect'] as const)('fail if the user changes during a %s', async (cut) => {
    const { network, host, a, b } = await deskOfUserOne();
    b.line[cut]();
    const adding = b.dispatch(addOrder('of one'));
    await a.dispatch([SIGN_OFF, logIn('two')]);
    b.line.release();
    b.line.reconnect();
    await network.flush();
    expect(await adding).toMatchObject([{ code: 'conflict', mayHaveRun: false }]);
    expect([host.state().orders, host.errors]).toEqual([NO_ORDERS, []]);
  });

  it("run when they follow their own window's logout", async () => {
    const { host, a } = await deskOfUserOne();
    await a.dispatch([LOG_OUT, logIn('two'), addOrder('of two')]);
    expect(host.state().orders.rows).toEqual([{ id: 'of two' }]);
  });

  it.each(WAYS_TO_LOAD)('are cancelled when another window logs out (%s)', async (way) => {
    for (const name of ['host', 'a'] as const) {
      const desk = await deskOfUserOne();
      const loading = desk.b.dispatch(load(way));
      await desk.network.flush();
      await desk[name].dispatch([SIGN_OFF, logIn('two')]);
      response.next('of one');
      expect(await loading).toEqual(
        way === 'own subscription' ? ['next', 'complete'] : ['complete'],
      );
      expect(desk.host.state().orders).toEqual(NO_ORDERS);
    }
  });

  it("cancel the host's own handlers, and not those of the window that logged out", async () => {
    const { network, host, a } = await deskOfUserOne();
    const [ofHost, ofChild] = [host.dispatch(load('observable')), a.dispatch(load('async'))];
    await network.flush();
    await a.dispatch(LOG_OUT);
    response.next('late');
    expect([await ofHost, await ofChild]).toEqual([['complete'], ['next', 'complete']]);
  });

  it('succeed when their own handler logs out later', async () => {
    const { network, a } = await deskOfUserOne();
    const exiting = a.dispatch({ type: 'Exit' });
    await network.flush();
    response.next('ok');
    expect([await exiting, a.state().session.user]).toEqual([['next', 'complete'], null]);
  });
});
