import '@angular/compiler';
import { fileURLToPath } from 'node:url';
import { provideStore, Store } from '@ngxs/store';
import { expect, it } from 'vitest';
import {
  type StoredState,
  SyncConnection,
  withNgxsHost,
  withPersistence,
  withValueTypes,
} from '../index';
import { fileStorage, startHost } from '.';

const loop: any = { name: 'loop' };
loop.self = loop;

/** What test/stored/format-1.json holds. Neither may ever change. */
const STATE = {
  count: 42,
  data: {
    plain: [null, true, 1.5, 'ü😀\n"', { $: 'a key' }],
    odd: [undefined, NaN, -0, -Infinity, 10n ** 30n, /a/gi, Object.assign([], { 2: 'hole' })],
    map: new Map([[1n, new Date(5)]]),
    set: new Set(['a']),
    bytes: [new Uint8Array([1, 2]), new Float64Array([0.5]), new Uint8Array([3]).buffer],
    error: new RangeError('Too high'),
    url: new URL('https://example.com/'),
    loop,
  },
  reports: ['of a lazy state'],
};

it('a file of format 1 opens whole', async () => {
  const folder = fileURLToPath(new URL('../test/stored', import.meta.url));
  const storage = { ...fileStorage(folder), write: async () => true };
  const url = { name: 'url', is: (one: unknown) => one instanceof URL, encode: String };
  const host = await startHost([
    provideStore(
      [],
      withNgxsHost(
        {},
        withPersistence({ name: 'format-1', version: 3, storage }),
        withValueTypes({ ...url, decode: (text: string) => new URL(text) }),
      ),
    ),
  ]);
  const errors: unknown[] = [];
  host.injector.get(SyncConnection).errors$.subscribe((error) => errors.push(error));
  expect([host.injector.get(Store).snapshot(), errors]).toEqual([STATE, []]);
  await host.close();
});

it('a file of format 1 with notes opens whole, and its notes are passed on', async () => {
  const files = fileStorage(fileURLToPath(new URL('../test/stored', import.meta.url)));
  const written: any[] = [];
  const storage = { ...files, write: async (_: string, one: StoredState) => !!written.push(one) };
  const migrate = ({ count, tasks }: any) => ({ count, todos: tasks });
  const persistence = withPersistence({ name: 'format-1-notes', version: 3, migrate, storage });
  const host = await startHost([provideStore([], withNgxsHost({}, persistence))]);
  expect(host.injector.get(Store).snapshot()).toEqual({ count: 42, todos: ['a', 'of 3', 'of 2'] });
  await host.injector.get(SyncConnection).flush();
  await host.close();

  const { notes }: any = await files.read('format-1-notes');
  expect(written[0].notes.generations).toEqual(notes.generations);
  expect(written[0].notes.saves.slice(0, 2)).toMatchObject([{ seq: 14 }, { seq: 3 }]);
});
