import { invalid, type StateStorage, type StoredState, SyncError } from '../../core';
import { Draft } from './draft';
import { formatFile, parseFile } from './file-format';
import { draftFolderOf, fileOf } from './file-names';
import { fingerprintOf, KnownRevisions } from './known-revisions';
import { clearLeftovers } from './leftovers';
import { isMissing, nodeModules } from './node-modules';

const MAX_TRIES = 20;
/** Two processes that have revoked each other's claims pause for different times, up to this one. */
const LONGEST_PAUSE_MS = 10;

/**
 * For `withPersistence` under Node: one JSON file for each name, in that folder. A save replaces the
 * file whole, so a crash leaves the one before it.
 */
export function fileStorage(folder: string): StateStorage {
  if (typeof folder !== 'string' || !folder) {
    throw invalid('The argument of fileStorage()', 'the path of a folder', folder);
  }
  const { fs, path } = nodeModules();
  const root = path.resolve(folder);
  const revisions = new KnownRevisions();

  async function readFile(file: string): Promise<StoredState> {
    const handle = await fs.promises.open(file, 'r');
    try {
      const fingerprint = fingerprintOf(handle.fd);
      const state = parseFile(file, await handle.readFile());
      revisions.remember(file, fingerprint, state);
      return state;
    } finally {
      await handle.close();
    }
  }

  async function replaceFile(
    file: string,
    draft: Draft,
    state: StoredState,
    replaces: number | undefined,
  ): Promise<boolean> {
    const isExpected = (): boolean => revisions.revisionOf(file) === replaces;
    let fingerprint: string | undefined;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      if (!isExpected()) return false;
      fingerprint ??= await draft.write(formatFile(state));
      if (fingerprint === undefined) continue;
      const outcome = draft.replace(file, isExpected);
      if (outcome === 'stale') return false;
      if (outcome === 'replaced') {
        revisions.remember(file, fingerprint, state);
        return true;
      }
      if (outcome === 'gone') fingerprint = undefined;
      await new Promise((resume) => setTimeout(resume, Math.random() * LONGEST_PAUSE_MS));
    }
    const message = `The file ${file} is not saved, as its temporary file keeps vanishing. Check that the folder can be created, and that no other program empties it.`;
    throw new SyncError('storage', message);
  }

  /** Makes a rename survive a power cut. */
  async function syncFolder(): Promise<void> {
    const handle = await fs.promises.open(root, 'r');
    await handle.sync().finally(() => handle.close());
  }

  return {
    async read(name) {
      await clearLeftovers(root, draftFolderOf(root, name));
      try {
        return await readFile(fileOf(root, name));
      } catch (error) {
        if (isMissing(error)) return undefined;
        throw error;
      }
    },

    async write(name, state, { replaces }) {
      const draft = new Draft(draftFolderOf(root, name));
      try {
        if (!(await replaceFile(fileOf(root, name), draft, state, replaces))) return false;
      } finally {
        draft.discard();
      }
      // Windows cannot do this for a folder, and does not need to.
      await syncFolder().catch(() => undefined);
      return true;
    },
  };
}
