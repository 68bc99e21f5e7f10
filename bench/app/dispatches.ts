import { firstValueFrom } from 'rxjs';
import { CHANGES } from './changes';
import { type App, Increment, Put, startApp, startOnPorts, type SyncedApp } from './store';
import { now, openFrame } from './timing';

/** Runs in the child's window. */
export const childParts = {
  app: (port: MessagePort) => startOnPorts(false, [port]),
  echo: (port: MessagePort) => void (port.onmessage = ({ data }) => port.postMessage(data)),
};

async function hostWith(count: number) {
  const { childParts: parts } = await openFrame<{ childParts: typeof childParts }>();
  const channels = Array.from({ length: count }, () => new MessageChannel());
  const host = await startOnPorts(
    true,
    channels.map(({ port1 }) => port1),
  );
  const children = await Promise.all(channels.map(({ port2 }) => parts.app(port2)));
  await Promise.all(children.map(({ connection }) => connection.whenSynced()));
  return { host, children, parts };
}

async function time(work: () => Promise<unknown>): Promise<number> {
  const start = now();
  await work();
  return now() - start;
}

export async function oneByOne({ store }: App, count: number): Promise<void> {
  for (let done = 0; done < count; done++) await firstValueFrom(store.dispatch(new Increment()));
}

export function burst({ store }: App, count: number): Promise<void> {
  return new Promise((resolve, reject) => {
    let pending = count;
    const observer = { complete: () => --pending || resolve(), error: reject };
    for (let done = 0; done < count; done++) store.dispatch(new Increment()).subscribe(observer);
  });
}

function countSent({ connection }: SyncedApp, type: string): () => number {
  let count = 0;
  connection.traffic$.subscribe(
    ({ direction, message }) => direction === 'sent' && message.type === type && count++,
  );
  return () => ([, count] = [count, 0])[0];
}

/** Each measure is a function, so that the driver can interleave them. Times are in ms. */
export async function dispatchMeasures() {
  const {
    host,
    children: [child],
    parts,
  } = await hostWith(1);
  const local = await startApp();
  const { port1, port2 } = new MessageChannel();
  parts.echo(port2);
  const takeMessages = countSent(child, 'actions');

  async function forwarded(
    run: typeof burst,
    count: number,
  ): Promise<{ ms: number; messages: number }> {
    const expected = host.root().count + count;
    takeMessages();
    const ms = await time(() => run(child, count));
    if (child.root().count !== expected || host.root().count !== expected)
      throw new Error('The count is wrong.');
    return { ms, messages: takeMessages() };
  }

  return {
    awaited: (count: number) => forwarded(oneByOne, count),
    burst: (count: number) => forwarded(burst, count),
    localAwaited: (count: number) => time(() => oneByOne(local, count)),
    localBurst: (count: number) => time(() => burst(local, count)),
    roundTrips: (count: number) =>
      time(async () => {
        for (let done = 0; done < count; done++) {
          await new Promise((resolve) => {
            port1.onmessage = resolve;
            port1.postMessage({ type: Increment.type });
          });
        }
      }),
  };
}

/** The host's time for a refetch, whose cost is nearly all diff, with this many children. */
export async function fanOut(count: number) {
  const { host, children } = await hostWith(count);
  const { base, describe } = CHANGES['Refetch, one row differs'];
  const table = base(10_000);
  const takePatches = countSent(host, 'patch');
  return async (sample: number) => {
    const next = describe(table, sample);
    takePatches();
    const ms = await time(async () => void host.store.dispatch(new Put(next)));
    const patches = takePatches();
    for (const child of children) await oneByOne(child, 1);
    const expected = JSON.stringify(next);
    if (children.some((child) => JSON.stringify(child.root().table) !== expected))
      throw new Error('A child differs.');
    return { ms, patches };
  };
}
