import { applyPatch, compare, type Operation } from 'fast-json-patch';
import { create, type Delta } from 'jsondiffpatch';
import { createStateSyncMiddleware } from 'redux-state-sync/dist/syncState.umd.js';
import deepDiff from 'webext-redux/lib/strategies/deepDiff/diff';
import deepPatch from 'webext-redux/lib/strategies/deepDiff/patch';
import { CHANGES } from './changes';
import { type App, Put, type Root, startApp, startOnPorts } from './store';

/** Which change is being made, for the contenders that send that and not its result. */
export interface Step {
  readonly change: string;
  readonly detail: unknown;
  readonly minimal: unknown;
}

export interface HostSide extends App {
  put(table: unknown, step: Step): void;
  /** What it last sent, where that does not pass the port. */
  sent?: unknown;
}

export interface Contender {
  host(port: MessagePort): Promise<HostSide>;
  /** @param done called after each message, in case the selector has nothing to show */
  child(port: MessagePort, done: () => void): Promise<App>;
  /** Its child is brought to a new base by syncing, and not by hand. */
  readonly keepsInSync?: boolean;
}

/** Posts a message after each dispatch, and puts what it yields into the child's store. */
function posting<M>(
  make: (before: Root, after: Root, step: Step) => M,
  take: (root: Root, message: M) => Root,
): Contender {
  return {
    async host(port) {
      const app = await startApp();
      const put = (table: unknown, step: Step): void => {
        const before = app.root();
        app.store.dispatch(new Put(table));
        port.postMessage(make(before, app.root(), step));
      };
      return { ...app, put };
    },
    async child(port, done) {
      const app = await startApp();
      port.onmessage = ({ data }) => {
        app.store.reset(take(app.root(), data as M));
        done();
      };
      return app;
    },
  };
}

const stock = create({ objectHash: (row) => String((row as { id: unknown }).id) });

/**
 * Both libraries patch in place, which no selector notices. They get the least that makes one fire,
 * a shallow copy of the table, and are spared the deep copy of their own immutable modes.
 */
const inPlace =
  <M>(patch: (root: Root, message: M) => unknown) =>
  (root: Root, message: M): Root => {
    const { table } = root;
    const copy = {
      ...root,
      table: Array.isArray(table) ? table.slice() : { ...(table as object) },
    };
    patch(copy, message);
    return copy;
  };

const replay = (dispatch: (action: Step) => unknown): ((action: object) => unknown) =>
  createStateSyncMiddleware({ channel: 'replay' })({ dispatch })(() => undefined);

export const CONTENDERS: Record<string, Contender> = {
  plugin: {
    keepsInSync: true,
    async host(port) {
      const app = await startOnPorts(true, [port]);
      return { ...app, put: (table) => void app.store.dispatch(new Put(table)) };
    },
    async child(port) {
      const app = await startOnPorts(false, [port]);
      await app.connection.whenSynced();
      return app;
    },
  },
  'whole state': posting(
    (_, after) => after,
    (_, root) => root,
  ),
  jsondiffpatch: posting(
    (before, after) => stock.diff(before, after),
    inPlace((root, delta: Delta) => stock.patch(root, delta)),
  ),
  'fast-json-patch': posting(
    (before, after) => compare(before, after),
    inPlace((root, patch: Operation[]) => applyPatch(root, patch)),
  ),
  'webext-redux': posting(
    (before, after) => deepDiff.default(before, after),
    (root, difference) => deepPatch.default(root, difference),
  ),
  floor: posting(
    (_, __, { change, minimal }) => ({ change, minimal }),
    (root, { change, minimal }) => {
      const { reduce } = CHANGES[change].minimal ?? CHANGES[change];
      return { ...root, table: reduce(root.table, minimal) };
    },
  ),
  'redux-state-sync': {
    async host() {
      const app = await startApp();
      const send = replay(() => undefined);
      const side: HostSide = {
        ...app,
        put(table, { change, detail }) {
          send((side.sent = { type: 'change', change, detail }));
          app.store.dispatch(new Put(table));
        },
      };
      return side;
    },
    async child() {
      const app = await startApp();
      const listen = replay(({ change, detail }) =>
        app.store.dispatch(new Put(CHANGES[change].reduce(app.root().table, detail))),
      );
      // It starts to listen with the first action that it sees.
      listen({ type: 'start', $uuid: 'start' });
      return app;
    },
  },
};
