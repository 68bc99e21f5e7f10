import { expect, test } from '@playwright/test';
import { add, dispatch, openFrame, openPopup, openTab, shows } from './support/windows';

const HOST = { role: true };
const CHILD = { role: false };

test('an iframe in a popup, and a popup of an iframe, find the host', async ({ context }) => {
  const host = await openTab(context, HOST);
  const frameInPopup = await openFrame(await openPopup(host, CHILD), CHILD);
  const popupOfFrame = await openPopup(await openFrame(host, CHILD), CHILD);
  await dispatch(frameInPopup, add(1));
  await dispatch(popupOfFrame, add(2));
  await shows(frameInPopup, { count: 3, errors: [] });
});

test('a child with a parent and an opener finds whichever is the host', async ({ context }) => {
  for (const hostIs of ['parent', 'opener']) {
    const parent = await openTab(context, { ...HOST, broadcastChannelName: 'parent' });
    const opener = await openFrame(parent, { ...HOST, broadcastChannelName: 'opener' });
    const child = await openFrame(parent, { ...CHILD, broadcastChannelName: hostIs });
    await child.evaluate(() => void (window.name = 'child'));
    // Opening a frame by its name makes the caller its opener.
    await opener.evaluate(() => void window.open('', 'child'));
    expect(await dispatch(child, add())).toBe('done');
    await shows(hostIs === 'parent' ? parent : opener, { count: 1 });
  }
});

for (const kind of ['Worker', 'SharedWorker']) {
  test(`a ${kind} joins through addPort`, async ({ context }) => {
    const host = await openTab(context, HOST);
    await dispatch(host, add(1));
    await host.evaluate((kind) => {
      const worker = new (window as any)[kind]('/worker.entry.js', { type: 'module' });
      app.ports.addPort(worker.port ?? worker);
    }, kind);
    await shows(host, { data: 'the worker has 11', errors: [] });
  });
}

test('a worker with no framework joins through addPort', async ({ context }) => {
  const host = await openTab(context, HOST);
  await host.evaluate(() =>
    app.ports.addPort(new Worker('/client-worker.entry.js', { type: 'module' })),
  );
  await shows(host, { data: 'the worker has 10', errors: [] });
});

test('two apps join through a hand-made port', async ({ context }) => {
  const host = await openTab(context, HOST);
  await host.evaluate(async (action) => {
    const child = await app.startAnother({ role: false });
    const { port1, port2 } = new MessageChannel();
    app.ports.addPort(port1);
    child.ports.addPort(port2);
    await child.dispatch(action);
  }, add(2));
  await shows(host, { count: 2 });
});

for (const [transport, roles] of [
  ['port', [true, false]],
  ['broadcast', ['auto', 'auto']],
] as const) {
  test(`two stores on one page do not cross, by ${transport}`, async ({ context }) => {
    const first = await openTab(context, { role: roles[0], broadcastChannelName: 'a' });
    const second = await openPopup(first, { role: roles[1], broadcastChannelName: 'a' });
    for (const [index, page] of [first, second].entries()) {
      await page.evaluate(async (role) => {
        app.other = await app.startAnother({ role, broadcastChannelName: 'b' });
        await app.other.connection.whenSynced();
      }, roles[index]);
    }
    await dispatch(second, add(1));
    await second.evaluate((action) => app.other.dispatch(action), add(20));
    for (const page of [first, second]) {
      await shows(page, { count: 1, errors: [] });
      expect(await page.evaluate(() => app.other.view())).toMatchObject({ count: 20, errors: [] });
    }
  });
}
