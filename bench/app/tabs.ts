import { type Row, rows } from './changes';
import { TAB_STORES, type TabStore } from './tab-stores';
import { now, openFrame, pause } from './timing';

const SIZE = 10_000;

const TENTH = Array.from({ length: SIZE / 10 }, (_, index) => 10 * index);
const someRow = (sample: number): number[] => [(sample * 7919) % SIZE];

/** Each prepares what it can before the clock starts. */
type Edit = (first: TabStore, second: TabStore, sample: number) => () => void;

export const TAB_EDITS: Record<string, Edit> = {
  'Edit one row': (first, _, n) => () => first.reprice(someRow(n), -1 - n),
  'The same, in a second tab': (_, second, n) => () => second.reprice(someRow(n), -1001 - n),
  'Add a row': (first) => () => first.append({ ...rows(1)[0], id: first.size() }),
  'Remove a row': (first) => () => first.removeLast(),
  'Edit 10% of the rows': (first, _, n) => () => first.reprice(TENTH, -2001 - n),
  'Refetch, one row differs'(first, _, n) {
    const fetched = JSON.parse(JSON.stringify(first.rows())) as Row[];
    fetched[n] = { ...fetched[n], price: -3001 - n };
    return () => first.replace(fetched);
  },
  'Everything differs'(first, _, n) {
    const fetched = rows(SIZE, n + 1);
    return () => first.replace(fetched);
  },
};

const textOf = (store: TabStore): string =>
  JSON.stringify(store.rows(), ['id', 'symbol', 'name', 'price', 'volume']);

async function until(holds: () => boolean, otherwise: string): Promise<void> {
  for (let tries = 0; !holds(); tries++) {
    if (tries === 100) throw new Error(otherwise);
    await pause(20);
  }
}

/** Three windows on one channel. Each time runs until the third could show the change, in ms. */
export async function tabMeasures(name: string) {
  const channel = crypto.randomUUID();
  let arrive: ((time: number) => void) | undefined;
  const first = await TAB_STORES[name](channel, () => undefined);
  first.replace(rows(SIZE));

  async function join(onChange: () => void): Promise<TabStore> {
    const frame = await openFrame<{ TAB_STORES: typeof TAB_STORES }>();
    const store = await frame.TAB_STORES[name](channel, onChange, first);
    await until(() => store.size() === SIZE, `A new tab of ${name} does not get the table.`);
    return store;
  }
  const second = await join(() => undefined);
  const third = await join(() => arrive?.(now()));

  return {
    async edit(edit: string, sample: number) {
      const make = TAB_EDITS[edit](first, second, sample);
      await pause(5);
      const arrived = new Promise<number>((resolve) => (arrive = resolve));
      const start = now();
      make();
      const time = (await arrived) - start;
      await until(
        () => [second, third].every((other) => textOf(other) === textOf(first)),
        `The tabs of ${name} differ after: ${edit}`,
      );
      return time;
    },
  };
}
