import '@angular/compiler';
import { readFile } from 'node:fs/promises';
import { provideStore } from '@ngxs/store';
import { Pool } from 'pg';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { startTcpProxy } from '../../../../scripts/tcp-proxy.js';
import { startRelay } from '../../../ngxs-message-relay/test/relays';
import { createClient } from '../../client';
import { type StateStorage, SyncConnection, withNgxsHost, withPersistence } from '../../index';
import { Add, CounterState, DataState } from '../../test/counter';
import { HAS_POSTGRES, usePostgres } from '../../test/postgres';
import { changeBetween, ODD_TEXTS, record, save } from '../../test/storage-contract';
import { webSocketTransport } from '../../websocket';
import { postgresStorage, startHost } from '..';

const FIRST = record(1, { cart: '[1]', user: '"ann"' });
const SECOND = record(2, { cart: '[1,2]', user: '"ann"' });

const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 15_000 });

describe('the arguments of postgresStorage', () => {
  it('must start with a pool, and a connection string is not repeated', () => {
    const url: any = 'postgres://app:secret@127.0.0.1/app';
    expect(() => postgresStorage(url)).toThrow(/must be a Pool of the "pg" package\.$/);
  });

  it.each(['', 'x'.repeat(64), 'ü'.repeat(32), 7])('refuse the table %j', (table: any) => {
    expect(() => postgresStorage(new Pool(), { table })).toThrow('a name of 1 to 63 bytes');
  });

  it('give a pool one listener, however many rooms use it', () => {
    const pool = new Pool();
    for (let room = 0; room < 20; room++) postgresStorage(pool);
    expect(pool.listenerCount('error')).toBe(1);
  });
});

describe.skipIf(!HAS_POSTGRES)('postgresStorage', () => {
  const { newDatabase, server } = usePostgres();

  async function stored() {
    const connect = await newDatabase();
    const pool = connect();
    const storage = postgresStorage(pool);
    await save(storage, FIRST);
    return { connect, pool, storage };
  }

  it('opens and writes the first layout', async () => {
    const pool = (await newDatabase())();
    await pool.query(
      await readFile(new URL('../../test/stored/postgres-1.sql', import.meta.url), 'utf8'),
    );
    const slices = { count: '42', '\ud800': '"\udc00"', büro: '"😀"' };
    const { revision, slices: list } = record(1843, slices);
    const state = { format: 1, version: 3, store: 'first', revision, slices: list };
    expect(await postgresStorage(pool).read('desk')).toEqual(state);

    await save(postgresStorage(pool, { table: 'fresh' }), state);
    const rowsOf = async (table: string) =>
      (await pool.query(`SELECT * FROM ${table} ORDER BY kind, slice`)).rows;
    expect(await rowsOf('fresh')).toEqual(await rowsOf('ngxs_states'));
  });

  describe('its table', () => {
    it('is created by many connections at once', async () => {
      const connect = await newDatabase();
      const pools = Array.from({ length: 10 }, () => connect({ max: 1 }));
      for (const table of ['a', 'b', 'c', 'd', 'e']) {
        await Promise.all(pools.map((pool) => pool.query('SELECT 1')));
        const saves = pools.map((pool) => save(postgresStorage(pool, { table }), FIRST));
        expect((await Promise.all(saves)).filter(Boolean)).toEqual([true]);
      }
    });

    it('may have any name that fits, and no two names share one', async () => {
      const pool = (await newDatabase())();
      const usedInSql = ['%head', 'given', 'stored', 'excluded', 'name', 'select', 'public.desk'];
      const tables = [...ODD_TEXTS, ...usedInSql, 'x'.repeat(63)];
      for (const table of tables) {
        const storage = postgresStorage(pool, { table });
        const answers = [await save(storage, FIRST), await save(storage, SECOND, FIRST)];
        expect([table, answers, await storage.read('desk')]).toEqual([table, [true, true], SECOND]);
      }
    });

    it('needs no right to create once it exists, and is tried again until then', async () => {
      const connect = await newDatabase();
      const admin = connect();
      await admin.query('CREATE ROLE app LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC');
      const storage = postgresStorage(connect({ user: 'app' }));
      await expect(storage.read('desk')).rejects.toThrow(/permission denied.*Grant CREATE/);

      await admin.query('GRANT CREATE ON SCHEMA public TO app');
      expect(await save(storage, FIRST)).toBe(true);

      await admin.query(`REVOKE CREATE ON SCHEMA public FROM app;
        ALTER TABLE ngxs_states OWNER TO postgres;
        GRANT SELECT, INSERT, UPDATE, DELETE ON ngxs_states TO app`);
      expect(await save(postgresStorage(connect({ user: 'app' })), SECOND, FIRST)).toBe(true);
    });

    it("is not confused with one of the app's own", async () => {
      const { pool } = await stored();
      await pool.query('CREATE TABLE users (name text)');
      for (const table of ['users', 'ngxs_states_pkey']) {
        const reading = postgresStorage(pool, { table }).read('desk');
        await expect(reading).rejects.toThrow('is not a table of postgresStorage()');
      }
    });
  });

  describe('a save', () => {
    it('sends and writes only the slices that changed', async () => {
      const { pool, storage } = await stored();
      const versionOfUser = async () =>
        (await pool.query(`SELECT xmin FROM ngxs_states WHERE slice = 'user'`)).rows;
      const before = await versionOfUser();
      const query = vi.spyOn(pool, 'query');
      await save(storage, SECOND, FIRST);
      expect(query).toHaveBeenCalledOnce();
      expect(String(query.mock.calls[0][1])).not.toContain('ann');
      expect(await versionOfUser()).toEqual(before);

      await save(storage, record(3, { user: '"ann"' }), SECOND);
      expect(await versionOfUser()).toEqual(before);
    });

    it('that fails halfway changes nothing', async () => {
      const { pool, storage } = await stored();
      await pool.query(`ALTER TABLE ngxs_states ADD CHECK (data <> '[1,2]')`);
      await expect(save(storage, record(2, { cart: '[1,2]' }), FIRST)).rejects.toThrow('check');
      expect(await storage.read('desk')).toEqual(FIRST);
    });

    it("brings back a slice's row that was deleted", async () => {
      const { pool, storage } = await stored();
      await pool.query(`DELETE FROM ngxs_states WHERE slice = 'user'`);
      expect(await storage.read('desk')).toEqual(record(1, { cart: '[1]' }));
      expect(await save(storage, SECOND, FIRST)).toBe(true);
      expect(await storage.read('desk')).toEqual(SECOND);
    });

    it('leaves no slice of a record whose head was deleted', async () => {
      const { pool, storage } = await stored();
      await pool.query(`DELETE FROM ngxs_states WHERE kind = 'head'`);
      expect(await storage.read('desk')).toBeUndefined();
      await save(storage, record(2, { cart: '[]' }));
      expect((await pool.query('SELECT FROM ngxs_states')).rowCount).toBe(2);
    });

    it('through a wrapper that joins the slices is not lost', async () => {
      const storage = postgresStorage((await newDatabase())());
      const steps = [FIRST, SECOND, record(3, { cart: '[1,2]' })];
      for (const [index, state] of steps.entries()) {
        const joined = record(state.revision, { all: JSON.stringify(state.slices) });
        await storage.write('desk', joined, changeBetween(steps[index - 1], state));
        expect(await storage.read('desk')).toEqual(joined);
      }
    });

    it('takes names up to the limit, and explains a longer one', async () => {
      const { storage } = await stored();
      const random = () =>
        Buffer.from(crypto.getRandomValues(new Uint8Array(975))).toString('base64');
      const state = record(1, { [random()]: '1' });
      expect(await storage.write(random(), state, changeBetween(undefined, state))).toBe(true);
      await expect(storage.read(`${random()}x`)).rejects.toThrow('Use a shorter name');
    });

    it('whose connection is ended fails, and frees its place in the pool', async () => {
      const { connect, pool: admin } = await stored();
      const storage = postgresStorage(connect({ max: 1 }));
      const locker = await admin.connect();
      await locker.query('BEGIN; LOCK ngxs_states');
      const failure = expect(save(storage, SECOND, FIRST)).rejects.toThrow('terminating');
      const endWaiting = `SELECT pg_terminate_backend(pid) FROM pg_locks WHERE NOT granted`;
      await eventually(async () => (await admin.query(endWaiting)).rowCount).toBe(1);
      await failure;
      locker.release(true);
      expect(await save(storage, SECOND, FIRST)).toBe(true);
    });

    it.each(['cut', 'stall'] as const)('recovers from a network that does a %s', async (fault) => {
      const { connect } = await stored();
      const proxy = await startTcpProxy(server().port);
      onTestFinished(proxy.kill);
      const storage = postgresStorage(connect({ port: proxy.port, max: 1, query_timeout: 2000 }));
      await storage.read('desk');
      const saving = save(storage, SECOND, FIRST);
      proxy[fault]();
      await expect(saving).rejects.toThrow();
      expect(await save(storage, SECOND, FIRST)).toBe(true);
    });
  });

  it.each([`data = '{'`, `data = '\\xc3'`, 'revision = NULL'])(
    'reports rows that are damaged by %s',
    async (damage) => {
      const { pool, storage } = await stored();
      await pool.query(`UPDATE ngxs_states SET ${damage}`);
      await expect(storage.read('desk')).rejects.toThrow('"desk" in the table "ngxs_states" are');
    },
  );

  describe('under a living host', () => {
    beforeEach(() => {
      for (const method of ['warn', 'error'] as const) vi.spyOn(console, method).mockReturnValue();
    });

    async function hostOn(storage: StateStorage) {
      const { url } = await startRelay();
      const via = () => webSocketTransport({ url, room: 'desk', token: 'any' });
      const sync = withNgxsHost({ messageHandler: via() }, withPersistence({ storage }));
      const host = await startHost([provideStore([CounterState, DataState], sync)]);
      onTestFinished(() => host.close());
      const codes: string[] = [];
      host.injector.get(SyncConnection).errors$.subscribe(({ code }) => codes.push(code));
      const client = createClient<any>({ messageHandler: via(), onError: () => undefined });
      onTestFinished(client.close);
      await client.whenSynced();
      return { client, codes };
    }

    const countIn = async (storage: StateStorage) =>
      (await storage.read('desk'))?.slices.find(({ name }) => name === 'count')?.json;

    it('loses nothing through a crash and a restart of the database', async () => {
      const storage = postgresStorage((await newDatabase())());
      const { client, codes } = await hostOn(storage);
      await client.dispatch(new Add(1));
      await client.flush();

      await server().crash();
      try {
        await client.dispatch(new Add(10));
        await eventually(() => codes).toContain('storage');
        await expect(client.flush()).rejects.toMatchObject({ code: 'storage' });
        await client.dispatch(new Add(100));
      } finally {
        await server().start();
      }
      await eventually(() => countIn(storage)).toBe('111');
      expect((await hostOn(storage)).client.getSnapshot().count).toBe(111);
    }, 60_000);

    it.each(['DROP TABLE', 'DELETE FROM'])('saves the whole state after %s', async (command) => {
      const pool = (await newDatabase())();
      const storage = postgresStorage(pool);
      const { client } = await hostOn(storage);
      await client.dispatch(new Add(1));
      await client.flush();

      await pool.query(`${command} ngxs_states`);
      await client.dispatch(new Add(10));
      await client.flush();
      expect((await storage.read('desk'))?.slices).toHaveLength(2);
      expect(await countIn(storage)).toBe('11');
    });
  });
});
