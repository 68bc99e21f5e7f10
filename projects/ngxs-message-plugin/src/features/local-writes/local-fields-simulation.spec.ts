// Seeded schedules of real stores that edit, reset, save, freeze and close, on the real channel.
import { expect, it, vi } from 'vitest';
import { withLocalWrites, withPersistence } from '../../../index';
import { CoursesState, Edit, localFields, NO_COURSES } from '../../../test/courses';
import { seededRandom } from '../../../test/random';
import { MemoryStorage } from '../../../test/storage';
import { useTabs } from '../../../test/tabs';

const { openFreezableTab } = useTabs();
const LOCAL = /current|isLoading/;

it.each(Array.from({ length: 12 }, (_, seed) => seed))(
  'each tab keeps its local fields, and none is sent or stored, in schedule %i',
  async (seed) => {
    const random = seededRandom(seed);
    const storage = new MemoryStorage();
    const saves = vi.spyOn(storage, 'write');
    const posts = vi.spyOn(BroadcastChannel.prototype, 'postMessage');
    const features = [withLocalWrites({ localFields }), withPersistence({ storage })];
    const open = async () => ({
      ...(await openFreezableTab(
        { sharedStates: ['courses'] },
        { states: [CoursesState], features },
      )),
      current: null as string | null,
    });
    const tabs = [await open(), await open(), await open()];
    const flushAll = () => Promise.all(tabs.map(({ connection }) => connection.flush()));
    let rows: number[] = [];

    for (let step = 0; step < 40; step++) {
      const index = random.below(tabs.length);
      const tab = tabs[index];
      const roll = random.float();
      if (roll < 0.3) {
        tab.current = `record ${step}`;
        tab.store.dispatch(new Edit({ current: tab.current, isLoading: true }));
      } else if (roll < 0.7) {
        rows.push(step);
        const add = (courses: any) => ({
          ...courses,
          list: [...courses.list, { id: step }],
          details: { ...courses.details, [step]: { isLoading: true } },
        });
        tab.store.dispatch(new Edit(add));
      } else if (roll < 0.8) {
        await tab.connection.flush();
        tab.destroy();
        tabs[index] = await open();
      } else if (roll < 0.9) {
        tab.freeze();
        await tabs[(index + 1) % tabs.length].connection.flush();
        tab.resume();
      } else if (roll < 0.95) {
        await flushAll();
        tab.store.reset({ courses: { ...NO_COURSES } });
        await tab.connection.flush();
        await flushAll();
        rows = [];
        for (const other of tabs) other.current = null;
      } else await tab.connection.flush();
      expect(tabs.map((one) => one.state().courses.current)).toEqual(
        tabs.map((one) => one.current),
      );
    }

    await flushAll();
    await flushAll();
    for (const { courses } of [...tabs.map((tab) => tab.state()), storage.state]) {
      expect(new Set(courses.list.map(({ id }: any) => id))).toEqual(new Set(rows));
    }
    expect(JSON.stringify(posts.mock.calls)).toContain('details');
    expect(JSON.stringify([posts.mock.calls, saves.mock.calls])).not.toMatch(LOCAL);
  },
);
