import { invalid, randomId, type StateStorage, type StoredState, SyncError } from '../core';

/** The revision is among the first keys of a file, well within this many bytes. */
const HEAD_BYTES = 200;

/**
 * For `withPersistence` under Node: one JSON file for each name, in that folder. A save replaces the
 * file whole, so a crash leaves the one before it.
 */
export function fileStorage(folder: string): StateStorage {
  if (typeof folder !== 'string' || !folder) {
    throw invalid('The argument of fileStorage()', 'the path of a folder', folder);
  }
  // Not an import, which a bundler for the browser would try to follow.
  const node = (globalThis as { process?: Partial<NodeJS.Process> }).process;
  if (!node?.getBuiltinModule) {
    throw new SyncError('unsupported', 'fileStorage() needs Node 20.16 or later.');
  }
  const fs = node.getBuiltinModule('node:fs');
  const path = node.getBuiltinModule('node:path');
  const { mkdir, open, readdir, readFile, rm } = fs.promises;
  const root = path.resolve(folder);

  /** Null for a file that has no revision where it should. */
  function revisionOf(file: string): number | null | undefined {
    if (!fs.existsSync(file)) return undefined;
    const descriptor = fs.openSync(file, 'r');
    try {
      const head = new Uint8Array(HEAD_BYTES);
      fs.readSync(descriptor, head);
      const match = /"revision":\s*(\d+)/.exec(new TextDecoder().decode(head));
      return match && Number(match[1]);
    } finally {
      fs.closeSync(descriptor);
    }
  }

  async function toDisk(target: string, flags: string, text?: string): Promise<void> {
    const handle = await open(target, flags, 0o600);
    try {
      if (text) await handle.writeFile(text);
      await handle.sync();
    } finally {
      await handle.close();
    }
  }

  return {
    async read(name) {
      const file = fileNameOf(name);
      await mkdir(root, { recursive: true });
      const files = await readdir(root);
      // What a crash has left half written may hold what a logout is about to remove.
      const leftovers = files.filter((one) => one.startsWith(`${file}.`) && one.endsWith('.tmp'));
      await Promise.all(leftovers.map((one) => rm(path.join(root, one), { force: true })));
      if (!files.includes(file)) return undefined;
      return JSON.parse(await readFile(path.join(root, file), 'utf8')) as StoredState;
    },

    async write(name, state, { replaces }) {
      const file = path.join(root, fileNameOf(name));
      const draft = `${file}.${randomId()}.tmp`;
      try {
        await mkdir(root, { recursive: true });
        await toDisk(draft, 'wx', JSON.stringify(state));
        // With no pause between the two, in which another host could write.
        if (revisionOf(file) !== replaces) return false;
        fs.renameSync(draft, file);
      } finally {
        await rm(draft, { force: true });
      }
      // Windows cannot do this for a folder, and does not need to.
      await toDisk(root, 'r').catch(() => undefined);
      return true;
    },
  };
}

/** No name leaves the folder, and no two share a file, not even where case is ignored. */
function fileNameOf(name: string): string {
  const escape = (unit: string): string => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${name.replace(/[^a-z\d_-]/g, escape)}.json`;
}
