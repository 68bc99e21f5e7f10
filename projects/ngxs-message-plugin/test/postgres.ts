import { Pool, type PoolConfig } from 'pg';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { startPostgres } from '../../../scripts/processes.js';

export const HAS_POSTGRES = !!process.env['POSTGRES_PATH'];

/** Runs one PostgreSQL for the tests of the suite that calls this. */
export function usePostgres() {
  let server: Awaited<ReturnType<typeof startPostgres>>;
  let databases = 0;
  beforeAll(async () => void (server = await startPostgres()), 60_000);
  afterAll(() => server?.kill());

  function connect(config: PoolConfig) {
    const pool = new Pool({ host: '127.0.0.1', port: server.port, user: 'postgres', ...config });
    onTestFinished(() => pool.end());
    return pool;
  }

  return {
    server: () => server,
    /** Makes an empty database, and gives a way to make pools for it. */
    async newDatabase(encoding = 'UTF8') {
      const database = `test_${++databases}`;
      const admin = connect({ database: 'postgres', maxUses: 1 });
      await admin.query(`CREATE DATABASE ${database} TEMPLATE template0 ENCODING '${encoding}'`);
      return (config: PoolConfig = {}) => connect({ database, ...config });
    },
  };
}
