import { readFile } from 'node:fs/promises';
import { expect } from '@playwright/test';
import { startProgram, startRelay } from '../scripts/processes.js';
import { test } from './support/servers';
import {
  add,
  addRow,
  booted,
  commit,
  dispatch,
  LOG_OUT,
  openTab,
  OWN,
  put,
  recordIn,
  rows,
  shows,
  storedIn,
  urlOf,
  WAIT,
} from './support/windows';

test.describe('a host in a SharedWorker', () => {
  const via = (worker: object = {}, more = {}) => ({ role: false, worker, ...more });

  test('accepts the tabs that come while it starts, and their early actions', async ({
    context,
  }) => {
    const witness = await context.newPage();
    await witness.goto(`${OWN}/blank.html`);
    const isStarting = witness.evaluate(
      () => new Promise((done) => (new BroadcastChannel('start').onmessage = () => done(true))),
    );
    const tabs = [];
    while (tabs.length < 3) tabs.push(await openTab(context, via({ isHeld: true })));
    const early = tabs.map((tab) => dispatch(tab, add()));
    await isStarting;
    await witness.evaluate(() => new BroadcastChannel('start').postMessage('go'));
    expect(await Promise.all(early)).toEqual(['done', 'done', 'done']);
    for (const tab of tabs) await shows(tab, { count: 3, handled: 0, peers: [OWN] });
  });

  test('goes on with a handler whose tab has closed, and with one that needs a page', async ({
    context,
  }) => {
    const [first, second] = [await openTab(context, via()), await openTab(context, via())];
    await first.evaluate((action) => void app.dispatch(action), WAIT);
    await dispatch(first, { type: 'Fetch', url: '/blank.html' });
    await first.close();
    expect(await dispatch(second, { type: 'Touch the page' })).toMatchObject({
      code: 'unsupported',
      message: expect.stringContaining('uses "document", but this host has no page'),
    });
    await dispatch(second, { type: 'Open the gate' });
    await shows(second, { count: 1, worker: expect.stringContaining('no app'), errors: [] });
  });

  test('is started again when it dies, and restores its state', async ({ context }) => {
    const setup = via({ persist: {}, localWrites: true }, { localWrites: true });
    const [writer, other] = [
      await openTab(context, setup),
      await openTab(context, via(setup.worker)),
    ];
    await shows(writer, { status: 'synced' });
    await dispatch(writer, add(5));
    await expect.poll(() => storedIn(other)).toMatchObject({ count: '5' });
    await other.evaluate(() => {
      app.counts = [];
      app.store.select((state: any) => state.count).subscribe((one: any) => app.counts.push(one));
    });
    expect(await dispatch(other, { type: 'Die' })).toBeDefined();
    await dispatch(writer, add(1));
    await shows(other, { status: 'synced', count: 6 });
    await shows(writer, { handled: 2, pendingWrites: 0, errors: [] });
    expect(await other.evaluate(() => app.counts)).toEqual([5, 6]);
  });

  for (const version of [0, 1]) {
    test.describe(`in a deploy from version 0 to ${version}`, () => {
      const build = (appVersion: string, persist: object) =>
        via({ appVersion, persist, preset: 'userId' }, { appVersion });
      const [OLD, NEW] = [build('1', {}), build('2', { version })];
      const told = { errors: expect.arrayContaining([expect.stringMatching(/^version/)]) };

      test('keeps the row that an old tab adds before it is reloaded', async ({ context }) => {
        const old = await openTab(context, OLD);
        await commit(old, put(rows('before')));
        const fresh = await openTab(context, NEW);
        await commit(fresh, add());
        await shows(old, told);
        await commit(old, put(rows('before', 'late')));
        await old.goto(urlOf(NEW));
        for (const tab of [await booted(old), fresh]) {
          await shows(tab, { count: 1, data: rows('before', 'late') });
        }
      });

      test('tells an old tab to reload, and that tab cannot undo a logout', async ({ context }) => {
        const old = await openTab(context, OLD);
        await commit(old, put(rows('secret')));
        const fresh = await openTab(context, NEW);
        await shows(fresh, { data: rows('secret') });
        await shows(old, told);
        await fresh.evaluate((actions) => void app.store.dispatch(actions), [put(null), LOG_OUT]);
        await shows(fresh, { user: null });
        await commit(fresh);

        await shows(old, { data: null });
        await addRow(old, 'of a guest');
        await commit(old);
        await old.goto(urlOf(NEW));
        // A version that cannot read the logged-out state goes to its defaults, and this app's have a user.
        const user = version === 0 ? null : 'someone';
        await shows(await booted(old), { status: 'synced', user, data: rows('of a guest') });
        expect(JSON.stringify(await recordIn(old))).not.toContain('secret');
      });
    });
  }

  test('that is missing or broken is an error in its tabs', async ({ context }) => {
    const broken = await openTab(context, via({ isBroken: true }, { appVersion: '2' }));
    await shows(broken, {
      errors: [expect.stringMatching(/^config: .*failed to start \(No config/)],
    });
    const missing = await openTab(context, via({}, { workerUrl: '/missing.js' }));
    await shows(missing, { errors: [expect.stringMatching(/^transport: .*did not load/)] });

    await context.addInitScript(() => Reflect.deleteProperty(window, 'SharedWorker'));
    const tab = await openTab(context, via());
    expect(
      await tab.evaluate(() => app.connection.whenSynced().catch(({ code }: any) => code)),
    ).toBe('unsupported');
  });
});

test('a host in Node saves as it closes, and its children come back after a kill', async ({
  run,
  open,
}, info) => {
  const { url } = await run(startRelay(['--host-grace', '1000']));
  const args = ['dist/e2e/node-host.mjs', url, info.outputPath()];
  const host = await run(startProgram(process.execPath, args, /started/, { env: {} }));
  const child = await open(false, { url });
  const data = { at: new Date(5), bytes: new Uint8Array([1, 2]) };
  await dispatch(child, put(data));
  await dispatch(child, add(1));
  expect(await host.kill('SIGTERM')).toBe(0);
  await shows(child, { status: 'disconnected' });
  await host.start();
  await dispatch(child, add(2));
  await shows(child, { count: 3, data });

  await expect.poll(() => readFile(info.outputPath('desk.json'), 'utf8')).toContain('"json":"3"');
  await host.kill('SIGKILL');
  await shows(child, { status: 'disconnected' });
  await host.start();
  await shows(child, { status: 'synced' });
  await shows(await open(false, { url }), { status: 'synced', count: 3, data });
});

test('a standby in Node goes on from the last save of a host that closes', async ({
  run,
  open,
}, info) => {
  const { url } = await run(startRelay());
  const args = ['dist/e2e/node-host.mjs', url, info.outputPath()];
  const startHost = () => run(startProgram(process.execPath, args, /started/, { env: {} }));
  const host = await startHost();
  const child = await open(false, { url });
  await commit(child, add(1));
  await startHost();
  for (const amount of [2, 4]) expect(await dispatch(child, add(amount))).toBe('done');
  expect(await host.kill('SIGTERM')).toBe(0);

  const late = await open(false, { url });
  await shows(late, { status: 'synced', count: 7 });
  await commit(late, add(8));
  expect(await readFile(info.outputPath('desk.json'), 'utf8')).toContain('"json":"15"');
});
