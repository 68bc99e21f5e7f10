import { Injectable } from '@angular/core';
import { Action, provideStates, State, type StateContext } from '@ngxs/store';
import { describe, expect, it } from 'vitest';
import { eventually, startApp, startPair } from '../../test/apps';
import { Add, CounterState, Put } from '../../test/counter';
import { AddReport, ReportsState } from '../../test/reports';
import { Logout, Open, UI, UiState, UserState } from '../../test/session';

const states = [CounterState, UiState, UserState];

describe('a local state', () => {
  it.each([
    ['class', UiState],
    ['token', UI],
    ['name', 'ui'],
  ])('named by its %s changes at once, in one context, with nothing on the wire', async (_, ui) => {
    const { host, child, bus } = await startPair({ localStates: [ui] }, { states });
    host.store.dispatch(new Open('secret desk'));
    child.store.dispatch(new Open('secret popup'));
    expect(child.state().ui).toBe('secret popup');
    await child.dispatch(new Add());
    expect([host.state().ui, child.state().ui]).toEqual(['secret desk', 'secret popup']);
    expect(JSON.stringify(bus.log)).not.toContain('secret');
  });

  it('works with no host', async () => {
    const child = await startApp(false, { localStates: [UiState] }, { states });
    expect(await child.dispatch(new Open('chart'))).toEqual(['next', 'complete']);
    expect(child.state().ui).toBe('chart');
  });

  it('stays local in a child whose host shares it', async () => {
    const { host, bus } = await startPair({}, { states });
    const config = { messageHandler: bus.provider, localStates: [UiState] };
    const child = await startApp(false, config, { states });
    host.store.dispatch(new Open('desk'));
    await child.dispatch(new Add());
    expect(child.state().ui).toBe('home');
  });

  it('may dispatch a shared action from its handler, and wait for it', async () => {
    @State({ name: 'wizard', defaults: 'open' })
    @Injectable()
    class WizardState {
      @Action({ type: 'Finish' })
      async finish(context: StateContext<string>) {
        await new Promise((resolve) => context.dispatch(new Add(3)).subscribe(resolve));
        context.setState('closed');
      }
    }
    const options = { states: [CounterState, WizardState] };
    const { host, child } = await startPair({ localStates: [WizardState] }, options);
    await child.dispatch({ type: 'Finish' });
    expect(child.state()).toEqual({ count: 3, wizard: 'closed' });
    expect(host.state()).toEqual({ count: 3, wizard: 'open' });
  });

  it('that is nested is refused, with the name to list', async () => {
    @State({ name: 'layout', defaults: {}, children: [UiState] })
    @Injectable()
    class LayoutState {}
    const started = startApp(true, { localStates: [UiState] }, { states: [LayoutState, UiState] });
    await expect(started).rejects.toThrow('"layout.ui" is nested');
  });
});

describe('an action that a local and a shared state both handle', () => {
  it('runs the local handler where it was dispatched, and the shared one once on the host', async () => {
    const { host, child } = await startPair({ localStates: [UiState] }, { states });
    expect(await child.dispatch(new Logout())).toEqual(['next', 'complete']);
    expect(child.state()).toMatchObject({ ui: 'login', user: null });
    expect(host.state()).toMatchObject({ ui: 'home', user: null });
    expect([host.get(UserState).logouts, child.get(UserState).logouts]).toEqual([1, 0]);
  });

  it('reaches a lazy shared state that the child has not loaded, if that lists it', async () => {
    const lazyStates = [{ actions: Logout, load: async () => provideStates([UserState]) }];
    const { child } = await startPair(
      { localStates: [UiState], lazyStates },
      { states: [UiState] },
    );
    await child.dispatch(new Logout());
    expect(child.state()).toEqual({ ui: 'login', user: null });
  });

  it("leaves a child's local state alone when the host dispatches it", async () => {
    const { host, child } = await startPair({ localStates: [UiState] }, { states });
    host.store.dispatch(new Logout());
    await eventually(() => child.state()).toMatchObject({ ui: 'home', user: null });
    expect(host.state().ui).toBe('login');
  });
});

describe('a local action', () => {
  it.each([Put, Put.type, /^\[Data\]/g])('matched by %s is never forwarded', async (matcher) => {
    const { child, bus } = await startPair({ localActions: [matcher] });
    for (const value of [1, () => 2]) {
      expect(await child.dispatch(new Put(value))).toEqual(['next', 'complete']);
    }
    await child.dispatch(new Add());
    expect(JSON.stringify(bus.log)).not.toContain(Put.type);
    expect(child.state().data, 'a shared slice has the value of the host').toBe(null);
  });

  it('of the host is refused to a child that forwards it', async () => {
    const { host, bus } = await startPair({ localActions: [Add] });
    const child = await startApp(false, { messageHandler: bus.provider });
    expect(await child.dispatch(new Add())).toMatchObject([{ code: 'forbidden' }]);
    expect(host.state().count).toBe(0);
  });
});

describe('with sharedStates', () => {
  it('every other state is local, also a lazy one', async () => {
    const { host, child, bus } = await startPair({ sharedStates: [CounterState] }, { states });
    child.loadLazily(provideStates([ReportsState]));
    await child.dispatch([new Open('secret'), new AddReport('secret'), new Add()]);
    expect(child.state()).toEqual({ count: 1, ui: 'secret', user: 'someone', reports: ['secret'] });
    expect(host.state()).toEqual({ count: 1, ui: 'home', user: 'someone' });
    expect(JSON.stringify(bus.log)).not.toMatch(/secret|someone/);
  });

  it('a nested one is refused', async () => {
    @State({ name: 'layout', defaults: {}, children: [UiState] })
    @Injectable()
    class LayoutState {}
    const started = startApp(true, { sharedStates: [UI] }, { states: [LayoutState, UiState] });
    await expect(started).rejects.toThrow('"layout.ui" is nested');
  });
});
