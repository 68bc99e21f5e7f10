import { fork } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { MAX_ROOM_LENGTH } from '../../websocket/relay-protocol';
import { Draft } from './draft';
import { draftFolderOf } from './file-names';
import { fileStorage } from './file-storage';

let folder: string;
let file: string;
beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), 'file-storage-'));
  file = join(folder, 'desk.json');
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
  fs.rmSync(folder, { recursive: true });
});

const slices = [{ name: 'notes', json: '{"revision":9,"text":"café 😀 \\\\"}' }];
const record = (revision: number) => ({ format: 1, version: 0, revision, slices });
const after = (replaces?: number) => ({ replaces, changed: [], removed: [] });
const entries = () => fs.readdirSync(folder, { recursive: true });

describe('file names', () => {
  it('keep any two rooms apart, and within the folder', async () => {
    const storage = fileStorage(join(folder, 'new'));
    const long = 'я'.repeat(MAX_ROOM_LENGTH - 1);
    const names = [
      ...['desk', 'Desk', '../desk', 'desk.json', '%0044esk', '😀/\0', '.', 'con', 'CON', 'é'],
      ...['e\u0301', '01ARZ3NDEKTSV4RRFFQ69G5FAV:01BX5ZZKBKACTAV9WEVGEMMVRZ'.repeat(2)],
      ...['a', 'A', '\ud800', '\ud801', '\ufffd'].map((last) => long + last),
    ];
    for (const [at, name] of names.entries()) await storage.write(name, record(at), after());
    for (const [at, name] of names.entries()) expect(await storage.read(name)).toEqual(record(at));
    expect(fs.readdirSync(folder)).toEqual(['new']);
    const files = fs.readdirSync(join(folder, 'new'));
    expect(new Set(files.map((one) => one.toLowerCase())).size).toBe(names.length);
    expect(await storage.read('other')).toBeUndefined();
  });

  it.each([
    ['Desk 7', '%0044esk%00207.json'],
    ['con', 'con.json'],
    ['A'.repeat(50), `${'%0041'.repeat(50)}.json`],
  ])('stay as older releases have them: %s', async (name, fileName) => {
    fs.writeFileSync(join(folder, fileName), JSON.stringify(record(1)));
    expect(await fileStorage(folder).read(name)).toEqual(record(1));
    expect(await fileStorage(folder).write(name, record(2), after(1))).toBe(true);
    expect(entries()).toEqual([fileName]);
  });

  it('avoid the devices of Windows, and such a file opens elsewhere', async () => {
    const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('win32');
    await fileStorage(folder).write('nul', record(1), after());
    platform.mockRestore();
    expect(entries()).toEqual([expect.stringMatching(/^nul~[\da-f]{64}\.json$/)]);
    expect(await fileStorage(folder).read('nul')).toEqual(record(1));
  });
});

describe('a file that an editor has saved', () => {
  const text = JSON.stringify(record(1));
  const pretty = JSON.stringify(record(1), null, 2);
  const escapeUnit = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

  it.each<[string, string | Buffer]>([
    ['a byte order mark', `\ufeff${text}`],
    ['UTF-16LE', Buffer.from(`\ufeff${pretty}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${pretty}`, 'utf16le').swap16()],
    ['CRLF', `${pretty}\n`.replaceAll('\n', '\r\n')],
    ['other key order', JSON.stringify({ slices, version: 0, format: 1, revision: 1 }, null, 10)],
    ['escapes', text.replace(/[^ -~]|v/g, escapeUnit)],
  ])('loads and goes on saving with %s', async (_, content) => {
    const running = fileStorage(folder);
    await running.write('desk', record(1), after());
    fs.writeFileSync(file, content);
    expect(await fileStorage(folder).read('desk')).toEqual(record(1));
    expect(await running.write('desk', record(2), after(9))).toBe(false);
    expect(await running.write('desk', record(2), after(1))).toBe(true);
    expect(await running.read('desk')).toEqual(record(2));
  });

  it.each<[string, string | Buffer]>([
    ['not valid UTF-8 (line 8)', Buffer.from(pretty.replace('😀', ''), 'latin1')],
    ['no byte order mark', Buffer.from(text.replace(/[^ -~]/g, ''), 'utf16le')],
    ['zero bytes', Buffer.from(text, 'utf16le')],
    ['the key "text" twice in the slice "notes"', text.replace('revision\\":9', 'text\\":9')],
    ['the key "revision" twice', text.replace(/}$/, ',"re\\u0076ision":2}')],
    ['the slice "notes" twice', JSON.stringify({ ...record(1), slices: [...slices, ...slices] })],
    ['is empty', ''],
    ['cut short', text.slice(0, -9)],
    ['"revision" must be a whole number', text.replace('"revision":1', '"revision":"1"')],
    ['does not hold a JSON object', 'null'],
  ])('is refused and left untouched: %s', async (cause, content) => {
    const storage = fileStorage(folder);
    await storage.write('desk', record(1), after());
    fs.writeFileSync(file, content);
    for (const call of [
      () => storage.read('desk'),
      () => storage.write('desk', record(2), after(1)),
      () => storage.write('desk', record(2), after()),
    ]) {
      const error = await call().catch((error) => error);
      expect(error).toMatchObject({ code: 'storage', message: expect.stringContaining(cause) });
      expect(error.message).toContain(file);
    }
    expect([entries(), fs.readFileSync(file)]).toEqual([['desk.json'], Buffer.from(content)]);
  });
});

describe('a save', () => {
  it('keeps every top-level field, and does not parse the file that it wrote', async () => {
    const storage = fileStorage(folder);
    const state = { others: [{ slices }], ...record(2) };
    const base = record(1);
    await storage.write('desk', base, after());
    const parse = vi.spyOn(JSON, 'parse');
    expect(await storage.write('desk', state, after(base.revision))).toBe(true);
    expect(parse).not.toHaveBeenCalled();
    expect(await storage.read('desk')).toEqual(state);
  });

  it('loses to a process that saves between its check and its rename', async () => {
    await fileStorage(folder).write('desk', record(1), after());
    const [slow, quick] = [1, 2].map(() => new Draft(draftFolderOf(folder, 'desk')));
    await slow.write('slow');
    await quick.write('quick');
    const outcome = slow.replace(file, () => quick.replace(file, () => true) === 'replaced');
    expect([outcome, fs.readFileSync(file, 'utf8')]).toEqual(['revoked', 'quick']);
  });

  it('lets only one of several processes replace a revision', { timeout: 60_000 }, async () => {
    const { build } = await import('esbuild');
    const outfile = join(folder, 'count.mjs');
    const contents = `
      import { fileStorage } from './file-storage';
      const storage = fileStorage(${JSON.stringify(folder)});
      process.once('message', async () => {
        for (let saved = 0; saved < 100; ) {
          const state = await storage.read('desk');
          const next = { ...state, revision: state.revision + 1 };
          if (await storage.write('desk', next, { replaces: state.revision })) saved++;
        }
        process.disconnect();
      });
      process.send('ready');`;
    const resolveDir = fileURLToPath(new URL('.', import.meta.url));
    await build({ stdin: { contents, resolveDir }, bundle: true, format: 'esm', outfile });
    await fileStorage(folder).write('desk', record(0), after());

    const processes = [1, 2, 3].map(() => fork(outfile, { execArgv: [] }));
    onTestFinished(() => processes.forEach((one) => one.kill()));
    await Promise.all(processes.map((one) => once(one, 'message')));
    for (const one of processes) one.send('go');
    await Promise.all(processes.map((one) => once(one, 'exit')));
    expect(await fileStorage(folder).read('desk')).toEqual(record(300));
  });
});

describe('temporary files', () => {
  function leave(path: string, ageInSeconds: number) {
    fs.mkdirSync(join(path, '..'), { recursive: true });
    fs.writeFileSync(path, '{"token":');
    const time = Date.now() / 1000 - ageInSeconds;
    fs.utimesSync(path, time, time);
    return path;
  }
  const draftOf = (name: string) => join(draftFolderOf(folder, name), 'abc.tmp');

  it('go at the first read when they are old, and other files stay', async () => {
    leave(draftOf('desk'), 60);
    leave(`${draftOf('another room')}.claim`, 60);
    leave(`${file}.abc.tmp`, 60);
    const foreign = leave(join(folder, 'notes.tmp'), 60);
    await fileStorage(folder).read('desk');
    expect(entries()).toEqual([basename(foreign)]);
  });

  it('stay while their host may live, and then go with no further call', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    const drafts = [leave(draftOf('desk'), 0), leave(`${file}.abc.tmp`, 0)];
    await fileStorage(folder).read('desk');
    expect(drafts.map((draft) => fs.existsSync(draft))).toEqual([true, true]);
    vi.advanceTimersByTime(30_000);
    vi.useRealTimers();
    await expect.poll(entries).toEqual([]);
  });

  it('do not hold up the next save, which removes them', async () => {
    leave(`${draftOf('desk')}.claim`, 0);
    expect(await fileStorage(folder).write('desk', record(1), after())).toBe(true);
    expect(entries()).toEqual(['desk.json']);
  });

  it('are written again if they vanish during a save', async () => {
    const { renameSync } = fs;
    vi.spyOn(fs, 'renameSync').mockImplementationOnce((from, to) => {
      fs.rmSync(from);
      renameSync(from, to);
    });
    expect(await fileStorage(folder).write('desk', record(1), after())).toBe(true);
    expect(await fileStorage(folder).read('desk')).toEqual(record(1));
  });

  it('cost one listing of the folder, however many rooms open', async () => {
    const readdir = vi.spyOn(fs.promises, 'readdir');
    for (const name of ['a', 'b', 'c']) await fileStorage(folder).read(name);
    expect(readdir.mock.calls.filter(([path]) => path === folder)).toHaveLength(1);
  });
});
