import { withLocalWrites } from 'ngxs-message-plugin';
import { createMergeableStore, type MergeableContent } from 'tinybase/mergeable-store';
import { createBroadcastChannelSynchronizer } from 'tinybase/synchronizers/synchronizer-broadcast-channel';
import * as Y from 'yjs';
import type { Row } from './changes';
import { Put, type Root, startSynced } from './store';

/** One tab's table, changed in the way that is natural to its library. */
export interface TabStore {
  rows(): Row[];
  size(): number;
  /** @param indexes places in the table, which are the rows' ids too */
  reprice(indexes: number[], price: number): void;
  append(row: Row): void;
  removeLast(): void;
  /** Takes in what a server has answered. */
  replace(rows: Row[]): void;
  /** For a library that cannot bring a new tab up to date by itself. */
  saved?(): string;
}

/** @param onChange is called when the tab could show a change */
type Start = (channel: string, onChange: () => void, first?: TabStore) => Promise<TabStore>;

const plugin: Start = async (broadcastChannelName, onChange, first) => {
  const config = { messageHandler: 'broadcast' as const, broadcastChannelName };
  const { store, root } = await startSynced(!first, config, withLocalWrites());
  const rows = (): Row[] => (root().table as Row[] | null) ?? [];
  const replace = (table: Row[]): void => void store.dispatch(new Put(table));
  store.select((state: Root) => state.table).subscribe(onChange);
  return {
    rows,
    replace,
    size: () => rows().length,
    append: (row) => replace(rows().concat(row)),
    removeLast: () => replace(rows().slice(0, -1)),
    reprice(indexes, price) {
      const table = rows().slice();
      for (const index of indexes) table[index] = { ...table[index], price };
      replace(table);
    },
  };
};

/** It waits 10 ms for an answer, too little for this table, so a new tab starts from a saved copy. */
const tinyBase: Start = async (channel, onChange, first) => {
  const store = createMergeableStore();
  if (first?.saved) store.setMergeableContent(JSON.parse(first.saved()) as MergeableContent);
  store.addTableListener('rows', onChange);
  await createBroadcastChannelSynchronizer(store, channel).startSync();
  return {
    rows: () => Object.values(store.getTable('rows')) as unknown as Row[],
    size: () => store.getRowCount('rows'),
    saved: () => JSON.stringify(store.getMergeableContent()),
    append: (row) => void store.setRow('rows', String(row.id), { ...row }),
    removeLast: () => void store.delRow('rows', String(store.getRowCount('rows') - 1)),
    reprice: (indexes, price) =>
      store.transaction(() => {
        for (const index of indexes) store.setCell('rows', String(index), 'price', price);
      }),
    replace: (rows) =>
      void store.setTable('rows', Object.fromEntries(rows.map((row) => [row.id, row])) as never),
  };
};

/** With the least that a provider does: it posts each update, and the whole document to a newcomer. */
const yjs: Start = (name, onChange, first) => {
  const doc = new Y.Doc();
  const list = doc.getArray<Y.Map<unknown>>('rows');
  const channel = new BroadcastChannel(name);
  const toMap = (row: Row): Y.Map<unknown> => new Y.Map(Object.entries(row));
  doc.on('update', (update, origin) => origin !== channel && channel.postMessage(update));
  channel.onmessage = ({ data }: MessageEvent<Uint8Array | null>) => {
    if (data) Y.applyUpdate(doc, data, channel);
    else if (!first) channel.postMessage(Y.encodeStateAsUpdate(doc));
  };
  channel.postMessage(null);
  list.observeDeep(onChange);
  return Promise.resolve({
    rows: () => list.toJSON() as Row[],
    size: () => list.length,
    append: (row) => list.push([toMap(row)]),
    removeLast: () => list.delete(list.length - 1),
    reprice: (indexes, price) =>
      doc.transact(() => indexes.forEach((index) => list.get(index).set('price', price))),
    replace: (rows) =>
      doc.transact(() => {
        if (list.length === 0) return list.push(rows.map(toMap));
        list.forEach((map, index) => {
          for (const [key, value] of Object.entries(rows[index])) {
            if (map.get(key) !== value) map.set(key, value);
          }
        });
      }),
  });
};

export const TAB_STORES: Record<string, Start> = { plugin, TinyBase: tinyBase, Yjs: yjs };
