import { withNgxsStoragePlugin } from '@ngxs/storage-plugin';
import { MessagePortService, withNgxsHost, withPersistence } from 'ngxs-message-plugin';
import { CHANGES } from './changes';
import { isEqual } from './compare';
import type { childParts } from './dispatches';
import { type App, Put, type Root, startApp } from './store';
import { now, openFrame, pause } from './timing';

const EDIT = CHANGES['Edit one row'];
const FRAME_MS = 16;

export const STORAGES: Record<string, () => Promise<App>> = {
  None: () => startApp(withNgxsHost({ debounce: 0 })),
  withPersistence: () => startApp(withNgxsHost({ debounce: 0 }, withPersistence())),
  '@ngxs/storage-plugin': () =>
    startApp(withNgxsHost({ debounce: 0 }), withNgxsStoragePlugin({ keys: '*' })),
};

/** Makes a host that saves when it hides do so now. */
function hide(): void {
  Object.defineProperty(document, 'hidden', { value: true, configurable: true });
  window.dispatchEvent(new Event('visibilitychange'));
  Reflect.deleteProperty(document, 'hidden');
}

/** Each measure is a function, so that the driver can interleave them. Times are in ms. */
export async function storageMeasures(name: string) {
  const parts = (await openFrame<{ childParts: typeof childParts }>()).childParts;
  const host = await STORAGES[name]();
  const { port1, port2 } = new MessageChannel();
  host.ref.injector.get(MessagePortService).addPort(port1);
  host.store.dispatch(new Put(EDIT.base(10_000)));
  const child = await parts.app(port2);
  await child.connection.whenSynced();
  let arrive: ((time: number) => void) | undefined;
  child.store.select((root: Root) => root.table).subscribe(() => arrive?.(now()));
  let sample = 0;

  async function edit(atOnce?: () => void): Promise<{ total: number; own: number }> {
    const { table } = host.root();
    const next = EDIT.reduce(table, EDIT.describe(table, sample++));
    const arrived = new Promise<number>((resolve) => (arrive = resolve));
    const start = now();
    host.store.dispatch(new Put(next));
    atOnce?.();
    const own = now() - start;
    return { total: (await arrived) - start, own };
  }

  return {
    /** One edit for each frame, and then a rest in which the last is saved. */
    async steady(count: number) {
      const times: number[] = [];
      for (let done = 0; done < count; done++) {
        times.push((await edit()).total);
        await pause(FRAME_MS);
      }
      await pause(1000);
      return times;
    },
    async save() {
      const { own } = await edit(hide);
      await pause(100);
      return own;
    },
    async restore() {
      const start = now();
      const app = await STORAGES[name]();
      const time = now() - start;
      const isRestored = isEqual(app.root().table, host.root().table);
      app.ref.destroy();
      if (isRestored === (name === 'None')) throw new Error(`${name} restored the wrong state.`);
      await pause(100);
      return time;
    },
  };
}
