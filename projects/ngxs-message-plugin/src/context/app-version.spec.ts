import { describe, expect, it } from 'vitest';
import { createClient } from '../../client';
import { eventually, JsonBus, startApp } from '../../test/apps';
import { Add } from '../../test/counter';
import { rolesOf, useTabs } from '../../test/tabs';
import { TestNetwork } from '../../testing';

const { openTab } = useTabs();

describe.each([
  ['1', '2'],
  [undefined, '2'],
  ['1', undefined],
])('with appVersion %s and %s', (first, second) => {
  const mismatch = [{ code: 'version', message: expect.stringContaining('"appVersion"') }];

  it('tabs elect a host each, keep their stores apart through a takeover, and all say so', async () => {
    const tabs = [];
    for (const appVersion of [first, first, second, second])
      tabs.push(await openTab({ appVersion }));
    expect(rolesOf(...tabs)).toEqual(['host', 'child', 'host', 'child']);
    await tabs[1].dispatch(new Add(1));
    await tabs[3].dispatch(new Add(5));
    tabs[0].destroy();
    await eventually(() => tabs[1].connection.role()).toBe('host');
    await tabs[3].dispatch(new Add(5));
    expect(tabs.slice(1).map(({ state }) => state().count)).toEqual([1, 10, 10]);
    for (const tab of tabs) expect(tab.errors).toMatchObject(mismatch);
  });

  // As a tab does that wins its election before the answer to its `hello` is there.
  it('a host that starts beside an idle one is told, with one answer', async () => {
    const bus = new JsonBus();
    const idle = await startApp(true, { appVersion: first, messageHandler: bus.provider });
    const late = await startApp(true, { appVersion: second, messageHandler: bus.provider });
    await eventually(() => late.errors).toMatchObject(mismatch);
    expect(idle.errors).toMatchObject(mismatch);
    expect(bus.log.map(({ type }) => type)).toEqual(['heartbeat', 'heartbeat', 'refused']);
  });

  it.each(['a link', 'a shared channel'])('a fixed child is refused, on %s', async (kind) => {
    const [network, bus] = [new TestNetwork(), new JsonBus()];
    const line = () => (kind === 'a link' ? network.transport() : bus.provider);
    const host = await startApp(true, { appVersion: first, messageHandler: line() });
    await host.dispatch(new Add());
    const child = await startApp(false, { appVersion: second, messageHandler: line() });
    await expect(child.connection.whenSynced()).rejects.toMatchObject(mismatch[0]);
    expect([child.state().count, host.connection.peers(), host.errors]).toMatchObject([
      0,
      [],
      mismatch,
    ]);
  });
});

it('admits a client of the same version, and goes on hearing it', async () => {
  const network = new TestNetwork();
  await startApp(true, { appVersion: '2', messageHandler: network.transport() });
  const client = createClient({ appVersion: '2', messageHandler: network.transport() });
  await client.dispatch(new Add(3));
  await eventually(() => network.messages.some(({ type }) => type === 'pong')).toBe(true);
  expect(client.getSnapshot()).toMatchObject({ count: 3 });
  client.close();
});
