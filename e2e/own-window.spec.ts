// What belongs to one window stays there, and flush() lets windows take turns.
import { expect, test } from '@playwright/test';
import { dispatch, openTabs, put, reload, shows, view } from './support/windows';

test('a child keeps its MediaStream through patches and a takeover', async ({ context }) => {
  const [host, child, other] = await openTabs(context, 3, { localWrites: true });
  await child.evaluate(() =>
    app.dispatch({ type: '[Data] Put', value: { title: 'Call', stream: new MediaStream() } }),
  );
  await shows(host, { data: { title: 'Call' } });
  await dispatch(host, put({ title: 'Meeting' }));
  await host.close();
  await shows(child, { role: 'host' });
  await shows(other, { status: 'synced', data: { title: 'Meeting' } });
  await dispatch(other, put({ title: 'Review' }));
  const call = () => {
    const { title, stream } = app.store.snapshot().data;
    return [title, stream instanceof MediaStream];
  };
  await expect.poll(() => child.evaluate(call)).toEqual(['Review', true]);
  expect(await other.evaluate(call)).toEqual(['Review', false]);
});

test("a closed tab's request flag is in no other tab, and not in IndexedDB", async ({
  context,
}) => {
  const setup = { localWrites: { localFields: ['**.isLoading'] }, persist: {} };
  const [first, second] = await openTabs(context, 2, setup);
  await dispatch(first, put({ rows: [1], isLoading: true }));
  await first.evaluate(() => app.connection.flush());
  await first.close();
  await shows(second, { role: 'host' });
  expect((await view(second)).data).toEqual({ rows: [1] });
  await reload(second);
  expect((await view(second)).data).toEqual({ rows: [1] });
});

for (const localWrites of [true, false]) {
  test(`three tabs that lock, flush, increment and flush end at 60, local writes: ${localWrites}`, async ({
    context,
  }) => {
    const tabs = await openTabs(context, 3, { localWrites, persist: {}, debounce: 60_000 });
    const incrementTwentyTimes = async () => {
      for (let turn = 0; turn < 20; turn++) {
        await navigator.locks.request('counter', async () => {
          await app.connection.flush();
          app.store.dispatch({ type: '[Data] Put', value: (app.store.snapshot().data ?? 0) + 1 });
          await app.connection.flush();
        });
      }
    };
    await Promise.all(tabs.map((tab) => tab.evaluate(incrementTwentyTimes)));
    for (const tab of tabs) {
      await tab.evaluate(() => app.connection.flush());
      expect(await view(tab)).toMatchObject({ data: 60, errors: [] });
    }
  });
}
