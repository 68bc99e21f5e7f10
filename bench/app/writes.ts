import { type Message, withLocalWrites } from 'ngxs-message-plugin';
import { CHANGES, type Row } from './changes';
import { bytesOf, isEqual } from './compare';
import { CONTENDERS } from './contenders';
import {
  type App,
  Increment,
  Put,
  type Root,
  startApp,
  startOnPorts,
  type SyncedApp,
} from './store';
import { now, openFrame, pause } from './timing';

const SIZE = 10_000;
const EDIT = CHANGES['Edit one row'];

const startWriting = (role: boolean, ports: MessagePort[]): Promise<SyncedApp> =>
  startOnPorts(role, ports, withLocalWrites({ allowWrite: () => true }));

/** Runs in a child's window. */
export const writerParts = {
  app: (port: MessagePort) => startWriting(false, [port]),
  reader: (port: MessagePort) => CONTENDERS['whole state'].child(port, () => undefined),
};

const partsOfNewFrame = async () =>
  (await openFrame<{ writerParts: typeof writerParts }>()).writerParts;

function edited({ root }: App, sample: number): unknown {
  return EDIT.reduce(root().table, EDIT.describe(root().table, sample));
}

/** Resolves with the time at which an app's table next changes. */
function arrivalIn({ store, root }: App): Promise<number> {
  const before = root().table;
  return new Promise((resolve) => {
    const watching = store
      .select((state: Root) => state.table)
      .subscribe((table) => {
        if (table === before) return;
        resolve(now());
        watching.unsubscribe();
      });
  });
}

async function settled({ connection }: SyncedApp): Promise<void> {
  while (connection.pendingWrites() > 0) await pause();
}

/** A host, and two children in a window each. The writer is in this one, as its rival is. */
async function trio() {
  const [toThird, toWriter] = [new MessageChannel(), new MessageChannel()];
  const host = await startWriting(true, [toThird.port1, toWriter.port1]);
  host.store.dispatch(new Put(EDIT.base(SIZE)));
  const third = await (await partsOfNewFrame()).app(toThird.port2);
  const writer = await startWriting(false, [toWriter.port2]);
  await Promise.all([third, writer].map(({ connection }) => connection.whenSynced()));
  return { host, third, writer, writersPort: toWriter.port2 };
}

/** Each measure is a function, so that the driver can interleave them. Times are in ms. */
export async function writeMeasures() {
  const { host, third, writer } = await trio();
  const plain = await startApp();
  const sizes: Record<string, number> = {};
  let lastSent: Record<string, Message> = {};
  for (const { connection } of [writer, host]) {
    connection.traffic$.subscribe(
      ({ direction, message }) => direction === 'sent' && (lastSent[message.type] = message),
    );
  }

  const { port1, port2 } = new MessageChannel();
  const poster = await CONTENDERS['whole state'].host(port1);
  const reader = await (await partsOfNewFrame()).reader(port2);
  poster.store.dispatch(new Put(EDIT.base(SIZE)));

  async function dispatches({ store }: App, count: number): Promise<number> {
    const start = now();
    for (let done = 0; done < count; done++) store.dispatch(new Increment());
    const end = now();
    await settled(writer);
    return end - start;
  }

  async function journey(
    from: App,
    to: App,
    sample: number,
    put: (table: unknown) => void,
  ): Promise<number> {
    const next = edited(from, sample);
    await pause(2);
    const arrived = arrivalIn(to);
    const start = now();
    put(next);
    const end = await arrived;
    await settled(writer);
    if (!isEqual(to.root().table, next)) throw new Error('The reader differs.');
    return end - start;
  }

  return {
    dispatches: (count: number) => dispatches(writer, count),
    plainDispatches: (count: number) => dispatches(plain, count),
    async edit(sample: number) {
      lastSent = {};
      const ms = await journey(writer, third, sample, (table) =>
        writer.store.dispatch(new Put(table)),
      );
      for (const type of ['actions', 'patch']) sizes[type] = bytesOf(lastSent[type]);
      return { ms, ...sizes };
    },
    wholeState: (sample: number) =>
      journey(poster, reader, sample, (table) =>
        poster.put(table, { change: '', detail: 0, minimal: 0 }),
      ),
  };
}

/** A writer's time for a patch of one row, while that many writes of its own, each to a row, are unconfirmed. */
export async function patchWithUnconfirmed(count: number) {
  const { host, writer, writersPort } = await trio();
  const post = writersPort.postMessage.bind(writersPort);
  writersPort.postMessage = (message: unknown) =>
    JSON.stringify(message).includes('actions') || post(message);
  for (let done = 0; done < count; done++) {
    writer.store.dispatch(new Put(edited(writer, -1 - done)));
    await pause();
  }
  let receivedAt = 0;
  writer.connection.traffic$.subscribe(
    ({ message }) => message.type === 'patch' && (receivedAt = now()),
  );

  return async (sample: number) => {
    await pause(2);
    const arrived = arrivalIn(writer);
    const table = host.root().table as Row[];
    const index = EDIT.describe(table, sample) as number;
    host.store.dispatch(
      new Put(Object.assign(table.slice(), { [index]: { ...table[index], volume: -sample } })),
    );
    const ms = (await arrived) - receivedAt;
    if (writer.connection.pendingWrites() !== count) throw new Error('A write was confirmed.');
    return ms;
  };
}
