import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it, onTestFinished, vi } from 'vitest';
import { fileStorage } from './file-storage';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

const record = (revision: number) => ({ format: 1, version: 0, revision, slices: [] });
const after = (replaces?: number) => ({ replaces, changed: [], removed: [] });

it("remembers an open room's file, and forgets that of a closed room", async () => {
  const folder = fs.mkdtempSync(join(tmpdir(), 'known-revisions-'));
  const readFile = vi.spyOn(fs, 'readFileSync');
  onTestFinished(() => {
    readFile.mockRestore();
    fs.rmSync(folder, { recursive: true });
  });
  const storage = fileStorage(folder);

  /** A write that names a wrong revision is refused, and changes nothing. */
  async function isRemembered(name: string) {
    readFile.mockClear();
    expect(await storage.write(name, record(9), after(8))).toBe(false);
    return readFile.mock.calls.length === 0;
  }

  const held = record(2);
  await storage.write('open', record(1), after());
  await storage.write('open', held, after(1));
  await storage.write('closed', record(3), after());

  await vi.waitFor(async () => {
    collectGarbage();
    expect(await isRemembered('closed')).toBe(false);
  }, 10_000);
  expect(await isRemembered('open')).toBe(true);
  expect(await storage.read('open')).toEqual(held);
  expect(await storage.write('closed', record(4), after(3))).toBe(true);
});
