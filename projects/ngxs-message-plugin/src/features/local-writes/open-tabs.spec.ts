import { inject, Injectable, provideAppInitializer } from '@angular/core';
import { Action, State, type StateContext, Store } from '@ngxs/store';
import { describe, expect, it, vi } from 'vitest';
import { withLocalWrites, withPersistence } from '../../../index';
import { eventually } from '../../../test/apps';
import { MemoryStorage } from '../../../test/storage';
import { useTabs } from '../../../test/tabs';

const { bootTab, openSharingTab } = useTabs();

let restored: object;

@State({ name: 'visit', defaults: { user: null, theme: 'light', starts: 0, rows: [] } })
@Injectable()
class VisitState {
  ngxsOnInit(context: StateContext<any>) {
    context.dispatch({ type: 'Restore' });
  }

  @Action({ type: 'Restore' } as any)
  restore({ getState, patchState }: StateContext<any>) {
    patchState({ ...restored, starts: getState().starts + 1 });
  }
}

describe.each(['withLocalWrites', 'withNgxsTabs'])('a tab with %s', (setUp) => {
  /** `seen` is what an app initializer reads. */
  async function open(fields: object = { user: 'ann' }, more: any[] = []) {
    restored = fields;
    let seen: any;
    const providers = [provideAppInitializer(() => void (seen = inject(Store).snapshot().visit))];
    const states = [VisitState];
    const tab = await (setUp === 'withNgxsTabs'
      ? openSharingTab(states, {}, { states, providers, features: more })
      : bootTab({}, { states, providers, features: [withLocalWrites(), ...more] }));
    return { ...tab, seen };
  }

  it('runs its first actions at once if it is alone, also after a reload', async () => {
    const first = await open();
    first.destroy();
    const second = await open();
    expect([first.seen.user, second.seen.user, second.errors]).toEqual(['ann', 'ann', []]);
  });

  it('waits for the shared state if another tab is open, also one that has taken over', async () => {
    const [first, second] = [await open(), await open()];
    first.destroy();
    await eventually(() => second.connection.role()).toBe('host');
    const third = await open();
    expect([second.seen.user, third.seen.user, third.state().visit.starts]).toEqual([
      null,
      null,
      3,
    ]);

    second.destroy();
    third.destroy();
    expect((await open()).seen.user).toBe('ann');
  });

  it('waits for its storage', async () => {
    const storage = new MemoryStorage().with({ visit: { starts: 5 } });
    const tab = await open({}, [withPersistence({ storage, name: 'app' })]);
    expect([tab.seen.starts, tab.state().visit.starts]).toEqual([0, 6]);
  });

  it('waits if localStorage is denied', async () => {
    const deny = () => JSON.parse('');
    vi.spyOn(Storage.prototype, 'getItem').mockImplementation(deny);
    const tab = await open();
    expect([tab.seen.user, tab.state().visit.user]).toEqual([null, 'ann']);
  });

  it('waits once for a tab that has crashed', async () => {
    const crashed = await open();
    const notes = Object.entries(localStorage);
    crashed.destroy();
    for (const [key, value] of notes) localStorage.setItem(key, value);
    const next = await open();
    next.destroy();
    expect([next.seen.user, (await open()).seen.user]).toEqual([null, 'ann']);
  });

  it.each([
    ['a value', { user: 'ann' }, { user: 'bob' }, 'visit.user'],
    ['an object', { user: { name: 'ann' } }, { user: { name: 'bob' } }, 'visit.user'],
  ])(
    "lets the host's %s win, if it has acted at once and finds a host",
    async (_, own, late, path) => {
      const host = await open({ ...own, rows: [{ id: 1 }] });
      localStorage.clear();
      const tab = await open({ ...late, theme: 'dark', rows: [{ id: 2 }] });
      await tab.connection.flush();
      expect(tab.seen).toMatchObject(late);
      expect(tab.state()).toEqual(host.state());
      expect(host.state().visit).toMatchObject({ ...own, theme: 'dark' });
      expect(host.state().visit.rows).toContainEqual({ id: 1 });
      expect(tab.errors).toContainEqual(expect.objectContaining({ code: 'conflict', path }));
    },
  );
});
