import { importProvidersFrom, inject, Injectable, provideAppInitializer } from '@angular/core';
import { NgxsModule, provideStates, State, StateToken, Store } from '@ngxs/store';
import { describe, expect, it } from 'vitest';
import {
  NgxsMessagePluginModule,
  withLocalWrites,
  withNgxsTabs,
  withPersistence,
} from '../../index';
import { bootstrap, eventually } from '../../test/apps';
import { Add, CounterState, DataState, Put } from '../../test/counter';
import { CoursesState, Edit, localFields } from '../../test/courses';
import { AddReport, ReportsState } from '../../test/reports';
import { MemoryStorage } from '../../test/storage';
import { useTabs } from '../../test/tabs';

const { openSharingTab, channel } = useTabs();

describe('withNgxsTabs', () => {
  it.each([
    ['class', CounterState],
    ['token', new StateToken('count')],
    ['name', 'count'],
  ])('shares a state that is listed by its %s, and no other', async (_, listed) => {
    const [first, second] = [await openSharingTab([listed]), await openSharingTab([listed])];
    second.store.dispatch([new Add(2), new Put('second')]);
    expect(second.state()).toEqual({ count: 2, data: 'second' });
    await second.connection.flush();
    expect(first.state()).toEqual({ count: 2, data: null });
    expect([first, second].map((tab) => tab.get(CounterState).handled.length)).toEqual([0, 1]);
    expect(console.warn).not.toHaveBeenCalled();
  });

  it('shares nothing with an empty list', async () => {
    const [first, second] = [await openSharingTab([]), await openSharingTab([])];
    first.store.dispatch(new Add(1));
    second.store.dispatch(new Add(2));
    await second.connection.flush();
    expect([first.state().count, second.state().count, second.errors]).toEqual([1, 2, []]);
  });

  it('shares a lazy state that is named before it is loaded', async () => {
    const [first, second] = [await openSharingTab(['reports']), await openSharingTab(['reports'])];
    second.loadLazily(provideStates([ReportsState]));
    second.store.dispatch(new AddReport('lazy'));
    await second.connection.flush();
    first.loadLazily(provideStates([ReportsState]));
    expect(first.state().reports).toEqual(['lazy']);
  });

  it('takes the options of local writes and of the config, and features', async () => {
    const storage = new MemoryStorage();
    const open = () =>
      openSharingTab(
        ['count', 'courses'],
        { hostActions: [Add], localFields, debounce: 0 },
        { states: [CounterState, CoursesState], features: [withPersistence({ storage })] },
      );
    const [first, second] = [await open(), await open()];
    await second.dispatch([new Add(), new Edit({ list: [1], current: 1 })]);
    await second.connection.flush();
    expect(first.get(CounterState).handled).toHaveLength(1);
    expect(storage.state).toEqual({ count: 1, courses: { list: [1], details: {} } });
  });

  it('is forTabs in an app that is built on modules', async () => {
    const open = () =>
      bootstrap([
        importProvidersFrom(
          NgxsModule.forRoot([CounterState, DataState]),
          NgxsMessagePluginModule.forTabs(['count'], { broadcastChannelName: channel() }),
        ),
      ]);
    const [first, second] = [await open(), await open()];
    first.store.dispatch([new Add(), new Put('first')]);
    await eventually(second.state).toEqual({ count: 1, data: null });
  });

  it("runs an initializer's action on the host's state, and one of a local state at once", async () => {
    const seen: unknown[] = [];
    const initializer = provideAppInitializer(() => {
      inject(Store).dispatch([new Add(), new Put('own')]);
      seen.push(inject(Store).snapshot().data);
    });
    const first = await openSharingTab(['count'], {}, { providers: [initializer] });
    first.store.dispatch(new Add(4));
    const second = await openSharingTab(['count'], {}, { providers: [initializer] });
    expect([second.state().count, seen]).toEqual([6, ['own', 'own']]);
    await eventually(() => first.state().count).toBe(6);
  });

  @State({ name: 'lazy' })
  @Injectable()
  class LazyState {}

  it.each<[unknown[], string]>([
    [[], 'The first argument of withNgxsTabs() must be an array of state classes, tokens or names'],
    [[LazyState], 'The first argument'],
    [[[{}]], 'The first argument'],
    [[[], { sharedStates: [] }], 'There is no option "sharedStates"'],
    [[[], { messageHandler: 'port' }], 'There is no option "messageHandler"'],
    [[[], { debounce: -1 }], 'The option "debounce"'],
    [[[], { localFields: ['current'] }], 'The path "current"'],
    [[[], withPersistence()], 'takes options before its features'],
    [[[], {}, withLocalWrites()], 'has local writes already'],
  ])('explains wrong arguments: %# %s', (args, message) => {
    expect(() => (withNgxsTabs as any)(...args)).toThrow(
      expect.objectContaining({ code: 'config', message: expect.stringContaining(message) }),
    );
  });
});
