import { expect, test } from '@playwright/test';
import { add, dispatch, openTab, OWN, reload, shows } from './support/windows';

const HOST = { role: true, messageHandler: 'broadcast' };
const CHILD = { ...HOST, role: false };

test('tabs share a store through reloads of either side', async ({ context }) => {
  const early = await openTab(context, CHILD);
  const host = await openTab(context, HOST);
  const late = await openTab(context, CHILD);
  await dispatch(early, add(2));
  await shows(late, { count: 2 });

  await reload(late);
  await shows(late, { count: 2 });
  await shows(host, { peers: [OWN, OWN] });

  await reload(host);
  await dispatch(host, add(5));
  for (const child of [early, late]) await shows(child, { count: 5, status: 'synced' });
});

test('two hosts on one channel are both told, and a host on another is not', async ({
  context,
}) => {
  const apart = await openTab(context, { ...HOST, broadcastChannelName: 'another' });
  for (const host of [await openTab(context, HOST), await openTab(context, HOST)]) {
    await shows(host, {
      errors: [expect.stringMatching(/^duplicate-host: .*broadcastChannelName/)],
    });
  }
  await shows(apart, { errors: [] });
});

test('a tab that leaves says goodbye, after the parting actions of its app', async ({
  context,
}) => {
  const [host, child, witness] = [
    await openTab(context, HOST),
    await openTab(context, CHILD),
    await openTab(context, CHILD),
  ];
  await shows(host, { peers: [OWN, OWN] });
  await witness.evaluate(() => {
    const heard: string[] = [];
    new BroadcastChannel('NGXS Messages').onmessage = ({ data }) => heard.push(data.type);
    Object.assign(app, { heard });
  });

  for (const [tab, goodbye, count] of [
    [child, 'leave', 1],
    [host, 'bye', 2],
  ] as const) {
    await tab.evaluate((action) => addEventListener('pagehide', () => app.dispatch(action)), add());
    await tab.goto('about:blank');
    await expect.poll(() => witness.evaluate(() => app.heard)).toContain(goodbye);
    await shows(witness, { count });
  }
});
