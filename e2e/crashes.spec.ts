import { setTimeout as delay } from 'node:timers/promises';
import { expect } from '@playwright/test';
import { seededRandom } from '../projects/ngxs-message-plugin/test/random';
import { freePort, startPostgres, startProgram, startRedis } from '../scripts/processes.js';
import { finalStateOf, NUMBERED, SCALE, SEED, settle, verdictOn } from './numbered/driver';
import { NO_FAULTS, timesOf } from './numbered/oracle';
import type { Setup } from './numbered/app';
import { test } from './support/servers';
import { openTab, shows } from './support/windows';

/** With Redis a room waits out the lease of its dead relay, so each kill takes longer. */
const SET_UPS = {
  'one relay': { count: 1, kills: 5 * SCALE },
  'two relays with Redis': { count: 2, kills: 2 * SCALE },
};

/** A flush hastens the save, so flushes are rare, and the usual kill finds work that is not saved. */
const CHILDREN = [
  { flushes: 0, counts: 0 },
  { flushes: 0.03, counts: 0 },
  { flushes: 0.03, counts: 0.3 },
  { flushes: 0, counts: 1, forwards: true },
  { flushes: 0.03, counts: 1, forwards: true },
];

for (const [setUp, { count, kills }] of Object.entries(SET_UPS)) {
  test(`with ${setUp}, kill -9 loses no write and repeats none`, async ({ context, run }) => {
    test.skip(!process.env['POSTGRES_PATH'], 'There is no PostgreSQL.');
    test.skip(count > 1 && !process.env['REDIS_SERVER_PATH'], 'There is no Redis.');
    test.setTimeout(60_000 + kills * 20_000);
    const random = seededRandom(SEED);
    const database = await run(startPostgres());
    const redis = count > 1 ? [(await run(startRedis())).url] : [];

    async function startRelay() {
      const port = await freePort();
      const args = ['dist/e2e/numbered-relay.mjs', String(port), database.url, ...redis];
      const relay = await run(startProgram(process.execPath, args, /^listening/));
      return { ...relay, address: { url: `ws://127.0.0.1:${port}`, room: 'desk' } };
    }
    const relays = [];
    while (relays.length < count) relays.push(await startRelay());

    const pages = [];
    for (const [index, { forwards }] of CHILDREN.entries()) {
      const setup: Setup = { name: `${index}`, relay: relays[index % count].address, forwards };
      pages.push(await openTab(context, setup, NUMBERED));
      await shows(pages[index], { status: 'synced' });
    }
    for (const [index, page] of pages.entries()) {
      const pace = { ...CHILDREN[index], seed: random.below(2 ** 30), pause: 120 };
      await page.evaluate((pace) => writer.keepWriting(pace), pace);
    }

    const runsIn = ({ lines }: { lines: string[] }) =>
      lines.filter((line) => line.startsWith('ran ')).map((line) => line.slice('ran '.length));
    for (let kill = 0; kill < kills; kill++) {
      // The relay that runs actions is the host.
      const before = relays.map((relay) => runsIn(relay).length);
      const hostIndex = () => relays.findIndex((relay, at) => runsIn(relay).length > before[at]);
      await expect.poll(hostIndex, { intervals: [10], timeout: 30_000 }).not.toBe(-1);
      const victim = random.chance(0.8) ? relays[hostIndex()] : random.pick(relays);
      // Some kills come while the children are still returning, and sending their writes again.
      const isEarly = random.chance(0.25);
      if (!isEarly) for (const page of pages) await shows(page, { status: 'synced' });
      await delay(random.below(isEarly ? 100 : 1200));
      await victim.kill('SIGKILL');
      await victim.start();
    }

    const state = await settle(pages);
    const verdict = await verdictOn(pages, state, { kills });
    expect(verdict.faults).toEqual(NO_FAULTS);
    // A window that lives can send a write again. Only a forwarded action can be lost.
    const missed = [...verdict.told, ...verdict.failed];
    expect(missed.filter((id) => id.startsWith('mark'))).toEqual([]);
    const runs = timesOf(relays.flatMap(runsIn));
    expect([...runs].filter(([, times]) => times > 1)).toEqual([]);
    // Each lost action has a report of its own.
    for (const [index, diary] of verdict.diaries.entries()) {
      const lost = verdict.told.filter((id) => id.startsWith(`count ${index}.`));
      const reports = diary.filter((one) => one.kind === 'error' && one.code === 'host-lost');
      expect(reports.length).toBeGreaterThanOrEqual(lost.length);
    }
    expect(verdict.flushed).toBeGreaterThan(0);

    // With no child left to send anything again, the state can come only from the database.
    await Promise.all(relays.map((relay) => relay.kill('SIGKILL')));
    for (const page of pages) await page.close();
    await relays[0].start();
    const reader = await openTab(context, { relay: relays[0].address }, NUMBERED);
    await shows(reader, { status: 'synced' });
    expect(await finalStateOf(reader)).toEqual(state);
  });
}
