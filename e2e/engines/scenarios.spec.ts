// One set of scenarios, for each browser engine.
import { expect } from '@playwright/test';
import { startRelay } from '../../scripts/processes.js';
import { test } from '../support/servers';
import { add, FAIL, OWN, PARTNER, put, storedIn, urlOf, WAIT } from '../support/windows';
import { type Context, type Engine, ENGINES, otherOf, type Tab } from './engines';

async function shows(context: Context, expected: Record<string, unknown>) {
  const asJson = () => JSON.stringify(app.view(), (_, one) => (typeof one === 'bigint' ? 0 : one));
  const view = () =>
    context.evaluate(asJson).then(JSON.parse, (error) => ({ status: String(error) }));
  await expect.poll(view, { intervals: [50] }).toMatchObject(expected);
}

const dispatch = (context: Context, action: object) =>
  context.evaluate((action) => app.dispatch(action), action);

/** Puts values that JSON lacks, and then describes what a window holds of them. */
const putOddValues = () =>
  app.dispatch({
    type: '[Data] Put',
    value: [
      new Map([[1n, new Date(5)]]),
      new Set([NaN]),
      new Uint8Array([7]),
      new RangeError('No'),
    ],
  });
const ODD_VALUES = '1,5 NaN 7 RangeError: No';
function describeOddValues() {
  const [map, set, bytes, error] = app.store.snapshot().data;
  return `${[...map.keys()]},${map.get(1n).getTime()} ${[...set]} ${bytes} ${error}`;
}

for (const [name, [setting, launch]] of Object.entries(ENGINES)) {
  test.describe(name, () => {
    test.skip(!process.env[setting], `There is no ${name}.`);
    test.describe.configure({ mode: 'default' });

    let engine: Engine;
    let channel: string;
    const tabs: Tab[] = [];
    test.beforeAll(async () => {
      engine = (await launch()) as Engine;
      console.log(await engine.version());
    });
    test.afterAll(() => engine?.close());
    test.beforeEach(() => void (channel = crypto.randomUUID()));
    test.afterEach(async () => {
      for (const tab of tabs.splice(0)) await tab.close().catch(() => undefined);
    });

    const addressOf = (setup: object, origin?: string) =>
      urlOf({ broadcastChannelName: channel, ...setup }, origin);

    async function open(setup: object) {
      const tab = await engine.newPage();
      tabs.push(tab);
      await tab.goto(addressOf(setup));
      await shows(tab, { status: 'synced' });
      return tab;
    }

    async function expectToShare(host: Context, child: Context) {
      await shows(child, { status: 'synced' });
      expect(await dispatch(child, add(1))).toBe('done');
      expect(await dispatch(child, FAIL)).toMatchObject({ name: 'LimitError', limit: 3 });
      await child.evaluate(putOddValues);
      await dispatch(host, add(2));
      for (const one of [host, child]) {
        await shows(one, { count: 3, errors: [] });
        expect(await one.evaluate(describeOddValues)).toBe(ODD_VALUES);
      }
    }

    test('a popup follows its host, also through a reload of the host', async () => {
      const host = await open({ role: true, persist: {} });
      await host.evaluate(
        (url) => {
          const button = document.body.appendChild(document.createElement('button'));
          button.textContent = 'Open';
          button.onclick = () => ((window as any).other ??= window.open(url, '', 'popup'));
        },
        addressOf({ role: false }),
      );
      const hasPopup = () => host.evaluate(() => !!(window as any).other);
      await expect.poll(() => host.click('button').then(hasPopup)).toBe(true);
      await expectToShare(host, otherOf(host));

      await host.evaluate(() => void setTimeout(() => location.reload()));
      await shows(host, { count: 3, handled: 0, peers: [OWN] });
      await host.evaluate(() => void Object.assign(window, { other: app.ports.eventSources[0] }));
      expect(await dispatch(otherOf(host), add(4))).toBe('done');
      await host.evaluate(() => (window as any).other.close());
      await shows(host, { count: 7, peers: [], errors: [] });
    });

    test('an iframe of another origin follows its host', async () => {
      const host = await open({ role: true, origin: PARTNER });
      await host.evaluate(
        (src) => {
          const frame = Object.assign(document.createElement('iframe'), { src });
          Object.assign(window, { other: document.body.appendChild(frame).contentWindow });
        },
        addressOf({ role: false, origin: OWN }, PARTNER),
      );
      await expectToShare(host, otherOf(host));
      await shows(host, { peers: [PARTNER] });
    });

    test('tabs elect a host, and the next takes over', async () => {
      const auto = { role: 'auto' };
      const [first, second, third] = [await open(auto), await open(auto), await open(auto)];
      await expectToShare(first, third);
      await first.close();
      await shows(second, { role: 'host', count: 3, peers: [OWN] });
      expect(await dispatch(third, add(4))).toBe('done');
      await shows(third, { role: 'child', count: 7, errors: [] });
    });

    test('a host that goes into the back/forward cache hands over, and comes back a child', async () => {
      const [first, second] = [await open({ role: 'auto' }), await open({ role: 'auto' })];
      await dispatch(first, add(1));
      await first.goto(`${OWN}/blank.html`);
      await shows(second, { role: 'host', count: 1, peers: [] });
      await dispatch(second, add(2));
      await first.evaluate(() => void setTimeout(() => history.back()));
      await shows(first, { role: 'child', status: 'synced', count: 3, errors: [] });
      // A page that has handled an action is the same page. Firefox keeps none that has used a lock.
      await shows(first, { handled: name === 'Firefox' ? expect.any(Number) : 1 });
      expect(await dispatch(first, add(4))).toBe('done');
      await shows(second, { count: 7, peers: [OWN], errors: [] });
    });

    test('local writes take effect at once, merge, and outlive the tab that made them', async () => {
      const setup = { role: 'auto', localWrites: true };
      const [first, second, third] = [await open(setup), await open(setup), await open(setup)];
      await dispatch(first, put([{ id: 0 }]));
      const append = (id: number) => {
        app.store.dispatch({ type: '[Data] Put', value: [...app.view().data, { id }] });
        return app.view().data.at(-1).id;
      };
      for (const [id, tab] of [second, third].entries()) {
        await shows(tab, { data: expect.any(Array) });
        expect(await tab.evaluate(append, id + 1)).toBe(id + 1);
      }
      await third.evaluate(() => {
        const write = () => app.store.dispatch({ type: '[Counter] Add', amount: 5 });
        addEventListener('pagehide', write);
      });
      await third.goto(`${OWN}/blank.html`);
      const data = expect.arrayContaining([{ id: 0 }, { id: 1 }, { id: 2 }]);
      for (const tab of [first, second])
        await shows(tab, { data, count: 5, handled: 0, errors: [] });
    });

    test('the state outlives every tab, and a reload straight after a dispatch', async () => {
      const setup = { role: 'auto', persist: {} };
      const first = await open(setup);
      await first.evaluate(putOddValues);
      for (const count of [1, 2, 3]) {
        await first.evaluate(() => {
          app.store.dispatch({ type: '[Counter] Add', amount: 1 });
          setTimeout(() => location.reload());
        });
        await shows(first, { count, handled: 0, errors: [] });
      }
      await dispatch(first, add(1));
      await dispatch(first, add(1));
      await first.close({ runBeforeUnload: true });
      const next = await open(setup);
      await shows(next, { count: 5, errors: [] });
      expect(await next.evaluate(describeOddValues)).toBe(ODD_VALUES);
    });

    test('two hosts with one storage keep the changes of both', async () => {
      const one = await open({ role: true, persist: {} });
      const other = await open({ role: true, persist: {} });
      const stored = () => storedIn(one as any, channel);
      await dispatch(one, put('of one'));
      await expect.poll(stored).toMatchObject({ count: '0', data: '"of one"' });
      await dispatch(other, add(1));
      await expect.poll(stored).toMatchObject({ count: '1', data: '"of one"' });
      await shows(one, { count: 1, data: 'of one', errors: [] });
      await shows(other, { count: 1, data: 'of one', errors: [] });
    });

    test('a SharedWorker hosts the tabs, and is started again when it dies', async () => {
      const setup = { role: false, worker: { persist: { name: channel } } };
      const [first, second] = [await open(setup), await open(setup)];
      await expectToShare(first, second);
      await first.evaluate((action) => void app.dispatch(action), WAIT);
      await dispatch(first, add(0));
      await first.close();
      await dispatch(second, { type: 'Open the gate' });
      await shows(second, { count: 4 });
      await expect.poll(() => storedIn(second as any, channel)).toMatchObject({ count: '4' });

      await second.evaluate(() => void (app.host = app.connection.peers()[0].id));
      await dispatch(second, { type: 'Die' });
      const isNew = () => app.connection.peers().some(({ id }: any) => id !== app.host);
      await expect.poll(() => second.evaluate(isNew)).toBe(true);
      expect(await dispatch(second, add(1))).toBe('done');
      await shows(second, { count: 5, status: 'synced' });
    });

    test('a relay carries a large state, through its own restart', async ({ run }) => {
      const server = await run(startRelay());
      const relay = { url: server.url, room: 'desk' };
      const [host, child] = [await open({ role: true, relay }), await open({ role: false, relay })];
      await expectToShare(host, child);
      const data = Array.from({ length: 5000 }, (_, id) => `Row ${id} 😀`).join();
      expect(await dispatch(child, put(data))).toBe('done');
      await server.kill();
      await dispatch(host, add(4));
      await server.start();
      await shows(child, { status: 'synced', count: 7, data });

      await host.goto(addressOf({ role: true, relay }));
      await shows(child, { status: 'synced', count: 0 });
      await shows(host, { errors: [] });
    });
  });
}
