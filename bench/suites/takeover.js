/* global bench, window */
import { inBrowser, median, ms, quantile, table } from '../support.js';

const SAMPLES = 21;

export const run = () =>
  inBrowser(async (open) => {
    async function openTab() {
      const page = await open();
      await page.evaluate(async () => {
        const { connection } = (window.app = await bench.startSynced('auto'));
        await connection.whenSynced();
        // A new host announces itself as it starts. A child has joined it when a snapshot comes.
        connection.traffic$.subscribe(({ direction, message: { type } }) => {
          if (!['sent heartbeat', 'received snapshot'].includes(`${direction} ${type}`)) return;
          queueMicrotask(() => (window.readyAt ??= Date.now()));
        });
      });
      return page;
    }

    const tabs = [await openTab(), await openTab()];
    await tabs[0].evaluate(() => void window.app.store.dispatch(new bench.Put(bench.rows(10_000))));
    const [hosting, synced] = [[], []];
    for (let sample = 0; sample < SAMPLES; sample++) {
      tabs.push(await openTab());
      const host = tabs.shift();
      for (const tab of tabs) await tab.evaluate(() => delete window.readyAt);
      const closedAt = Date.now();
      await host.close();
      for (const [index, times] of [hosting, synced].entries()) {
        await tabs[index].waitForFunction(() => window.readyAt, undefined, { polling: 50 });
        const [readyAt, length] = await tabs[index].evaluate(() => [
          window.readyAt,
          window.app.root().table.length,
        ]);
        if (length !== 10_000) throw new Error('The takeover lost the state.');
        times.push(readyAt - closedAt);
      }
    }

    const row = (title, times) => [title, ms(median(times)), ms(quantile(times, 1))];
    const rows = [
      row('the next tab is the host', hosting),
      row('a third tab is in sync with it', synced),
    ];
    return { report: table(['From the close until', 'Median', 'Slowest'], rows) };
  });
