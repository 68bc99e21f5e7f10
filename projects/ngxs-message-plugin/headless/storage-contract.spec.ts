// e2e/storage-contract.spec.ts runs the same contract against IndexedDB.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { StateStorage } from '../core';
import { HAS_POSTGRES, usePostgres } from '../test/postgres';
import { MemoryStorage } from '../test/storage';
import { STORAGE_CONTRACT } from '../test/storage-contract';
import { fileStorage } from './files/file-storage';
import { postgresStorage } from './postgres/postgres-storage';

function keepsTheContract(prepare: () => Promise<() => StateStorage>) {
  for (const [title, check] of Object.entries(STORAGE_CONTRACT)) {
    it(title, async () => {
      await check(await prepare(), (actual, expected) => expect(actual).toEqual(expected));
    });
  }
}

describe('a storage in memory', () => {
  keepsTheContract(async () => {
    const storage = new MemoryStorage();
    return () => storage;
  });
});

describe('fileStorage', () => {
  keepsTheContract(async () => {
    const folder = await mkdtemp(join(tmpdir(), 'states-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    return () => fileStorage(folder);
  });
});

describe.skipIf(!HAS_POSTGRES)('postgresStorage', () => {
  const { newDatabase } = usePostgres();

  describe.each([
    ['with the defaults', 'UTF8', {}],
    ['in LATIN1, on a pool of one connection', 'LATIN1', { max: 1 }],
    ['in SQL_ASCII, on a new connection for each statement', 'SQL_ASCII', { maxUses: 1 }],
    [
      'with serializable transactions and other settings of the app',
      'UTF8',
      {
        options: '-c default_transaction_isolation=serializable -c bytea_output=escape',
        types: { getTypeParser: () => String },
      },
    ],
  ])('%s', (_, encoding, config) => {
    keepsTheContract(async () => {
      const pool = (await newDatabase(encoding))(config);
      return () => postgresStorage(pool);
    });
  });
});
