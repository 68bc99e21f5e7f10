import { describe, expect, it } from 'vitest';
import { inProduction, startPair } from '../../test/apps';
import { Add, Put } from '../../test/counter';

class Day {
  constructor(readonly at = 0) {}
  format() {
    return String(this.at);
  }
}

describe('a class instance that loses its methods', () => {
  it('is reported once for the state, with its path', async () => {
    const { host, child } = await startPair();
    for (const id of [1, 2]) {
      host.store.dispatch(
        new Put({
          rows: [
            { id, due: new Day() },
            { id: 0, due: new Day(id) },
          ],
        }),
      );
      await child.dispatch(new Add());
    }
    expect(host.errors).toMatchObject([
      {
        code: 'not-serializable',
        path: 'data.rows[0].due',
        message: expect.stringContaining('"Day"'),
      },
    ]);
    expect(child.state().data.rows[1].due).toStrictEqual({ at: 2 });
  });

  it('is reported once for an action, which still runs', async () => {
    const { child } = await startPair();
    class Holiday extends Day {}
    for (const _ of [1, 2]) await child.dispatch(new Put(new Map([['next', new Holiday(1)]])));
    expect(child.errors).toMatchObject([
      { path: 'value.next', message: expect.stringContaining(Put.type) },
    ]);
    expect(child.state().data).toEqual(new Map([['next', { at: 1 }]]));
  });

  it('is not reported in production', async () => {
    const { host, child } = await inProduction(() => startPair());
    host.store.dispatch(new Put(new Day()));
    await child.dispatch(Object.assign(new Add(), { day: new Day() }));
    expect([...host.errors, ...child.errors]).toEqual([]);
  });
});

it('reports nothing that arrives as it is, or stays where it is', async () => {
  class Point {
    x = 1;
  }
  const { host, child } = await startPair({
    filter: (state) => ({ ...state, data: state.data?.open }),
  });
  const open = [new Point(), new Date(), new Set([/a/]), new TypeError(), Object.create(null)];
  host.store.dispatch(new Put({ open, hidden: new Day() }));
  await child.dispatch(new Add());
  expect([child.state().data.length, host.errors]).toEqual([5, []]);
});
