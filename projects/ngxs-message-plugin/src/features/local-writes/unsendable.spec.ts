import { Injectable } from '@angular/core';
import { provideStates, State } from '@ngxs/store';
import { describe, expect, it } from 'vitest';
import { ChildHandler, withLocalWrites } from '../../../index';
import { type App, eventually } from '../../../test/apps';
import { CoursesState, Edit, localFields, NO_COURSES } from '../../../test/courses';
import { startDesk } from '../../../test/desk';
import { useTabs } from '../../../test/tabs';

const stream = () => 'only in this window';
const coursesOf = (app: App) => app.state().courses;
const faultsOf = (app: App) => app.errors.filter(({ code }) => code !== 'not-serializable');

describe.each([
  ['host', undefined],
  ['a', undefined],
  ['host', localFields],
  ['a', localFields],
] as const)('a value that cannot be sent, in %s with the local fields %j', (name, paths) => {
  async function start() {
    const desk = await startDesk({ localFields: paths }, {}, { states: [CoursesState] });
    async function edit(app: App, change: Edit['change']) {
      app.store.dispatch(new Edit(change));
      await desk.network.flush();
    }
    return { ...desk, owner: desk[name], edit };
  }

  it('leaves the object that holds it as it is', async () => {
    const { owner, edit } = await start();
    const call = { title: 'Call', stream, seats: 2 };
    await edit(owner, { call });
    expect(coursesOf(owner).call).toBe(call);
  });

  it('stays through patches, its own writes and a resync, and reaches no other window', async () => {
    const { owner, b, edit, network } = await start();
    await edit(owner, { stream });
    await edit(b, { list: ['from b'] });
    await edit(owner, { details: { own: 1 } });
    const before = coursesOf(owner);
    owner.get(ChildHandler).init();
    await network.flush();
    const shared = { ...NO_COURSES, list: ['from b'], details: { own: 1 } };
    expect(coursesOf(owner)).toEqual({ ...shared, stream });
    expect(coursesOf(owner)).toBe(before);
    expect(coursesOf(b)).toStrictEqual(shared);
    expect(owner.errors).toMatchObject([{ code: 'not-serializable', path: 'courses.stream' }]);
  });

  it('follows its row, and goes with it', async () => {
    const { owner, b, edit } = await start();
    await edit(owner, { list: [{ id: 1, stream }, { id: 2 }, { id: 3, stream }] });
    await edit(b, { list: [{ id: 2 }, { id: 1, title: 'Moved' }, { id: 4 }] });
    expect(coursesOf(owner).list).toEqual([
      { id: 2 },
      { id: 1, title: 'Moved', stream },
      { id: 4 },
    ]);
    expect([owner, b].flatMap(faultsOf)).toEqual([]);
  });

  it('does not make each write look at every row', async () => {
    const { owner, b, edit } = await start();
    let reads = 0;
    const row = new Proxy({ id: 1 }, { ownKeys: (target) => (reads++, Reflect.ownKeys(target)) });
    await edit(owner, { stream, list: [row], n: 0 });
    await edit(owner, { n: 1 });
    reads = 0;
    await edit(owner, { n: 2 });
    await edit(b, { n: 3 });
    expect([reads, coursesOf(owner).list[0] === row]).toEqual([0, true]);
  });

  it('stays in a Map, and as an item of a list', async () => {
    const { owner, b, edit } = await start();
    await edit(owner, { details: new Map([['own', stream]]), list: [stream] });
    await edit(b, (courses) => ({
      ...courses,
      details: new Map(courses.details).set('b', 1),
      n: 1,
    }));
    expect(Object.fromEntries(coursesOf(owner).details)).toEqual({ own: stream, b: 1 });
    expect(coursesOf(owner).list).toEqual([stream]);
  });

  it.each(['owner', 'b'] as const)('gives way when %s writes to its field', async (writer) => {
    const desk = await start();
    await desk.edit(desk.owner, { stream });
    await desk.edit(desk.b, { list: [1] });
    await desk.edit(desk[writer], { stream: null });
    await desk.edit(desk.b, { list: [2] });
    expect(desk.all.map((app) => coursesOf(app).stream)).toEqual([null, null, null]);
    expect(desk.all.flatMap(faultsOf)).toEqual([]);
  });

  it('goes when another window resets its state', async () => {
    const { owner, b, edit, network } = await start();
    await edit(owner, { stream });
    b.store.reset({ courses: { ...NO_COURSES } });
    await network.flush();
    expect(coursesOf(owner)).toStrictEqual(NO_COURSES);
  });

  it('comes from the defaults of its own window, also after a reset', async () => {
    const defaults = { format: stream, n: 0 };
    @State({ name: 'table', defaults })
    @Injectable()
    class TableState {}
    const { all, owner, b, network } = await start();
    for (const app of all) app.loadLazily(provideStates([TableState]));
    for (const table of [{ ...defaults, n: 1 }, { ...defaults }]) {
      b.store.reset({ ...b.state(), table });
      await network.flush();
      expect(owner.state().table).toEqual(table);
    }
  });
});

describe('in elected tabs', () => {
  const { openTab, openFreezableTab } = useTabs();
  const options = () => ({ states: [CoursesState], features: [withLocalWrites()] });

  it('each tab keeps its own such value through a change of roles', async () => {
    const first = await openFreezableTab({}, options());
    const second = await openTab({}, options());
    const otherStream = () => 'in the second tab';
    first.store.dispatch(new Edit({ stream }));
    second.store.dispatch(new Edit({ stream: otherStream }));
    first.freeze();
    await eventually(() => second.connection.role()).toBe('host');
    second.store.dispatch(new Edit({ list: ['later'] }));
    first.resume();
    await eventually(() => coursesOf(first).list).toEqual(['later']);
    expect([first, second].map((tab) => coursesOf(tab).stream)).toEqual([stream, otherStream]);
  });
});
