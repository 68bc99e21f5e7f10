import { expect, it, vi } from 'vitest';
import { MessagePortService } from '../index';
import { type App, eventually, startApp } from '../test/apps';
import { Add, Put } from '../test/counter';

const rowsOf = (version: number) =>
  Array.from({ length: 100 }, (_, id) => ({ id, name: `v${version}`, bid: version, ask: version }));

/** Gives what the host posts to that child. An old one does not say `compact`. */
async function connect(host: App, isOld = false) {
  const child = await startApp(false, {});
  const { port1, port2 } = new MessageChannel();
  const posted = vi.spyOn(port1, 'postMessage');
  const post = port2.postMessage.bind(port2);
  port2.postMessage = (message: any) =>
    post(isOld && message.compact ? { ...message, compact: undefined } : message);
  host.get(MessagePortService).addPort(port1);
  child.get(MessagePortService).addPort(port2);
  await eventually(() => child.connection.status()).toBe('synced');
  return { child, take: () => posted.mock.calls.splice(0).map(([message]) => message) };
}

it('a result travels with its patch, to a child that takes that', async () => {
  const host = await startApp(true, {});
  const [modern, old] = [await connect(host), await connect(host, true)];
  for (const { child, take } of [modern, old]) {
    take();
    await child.dispatch(new Add());
  }
  const typesOf = ({ take }: typeof old) =>
    take()
      .filter(({ type }) => type !== 'heartbeat')
      .map((one) => one.type ?? JSON.parse(one).map(({ type }: any) => type));
  expect(typesOf(modern)).toEqual([['patch', 'results'], ['patch']]);
  expect(typesOf(old)).toEqual(['patch', 'results']);
});

it('patches have tables until a child comes that does not know them', async () => {
  const host = await startApp(true, { debounce: 0 });
  const modern = await connect(host);
  await modern.child.dispatch(new Put(rowsOf(1)));
  expect(JSON.stringify(modern.take())).toContain('table');

  const old = await connect(host, true);
  await modern.child.dispatch(new Put(rowsOf(2)));
  await eventually(() => old.child.state().data).toEqual(rowsOf(2));
  expect(JSON.stringify(old.take())).not.toContain('table');
  expect(modern.child.state().data).toEqual(rowsOf(2));
});
