/*
 * Removes the drafts that a crash has left, since one may hold a token. A draft's age tells whether its
 * host lives. A process ID would not, as hosts in other containers can share the folder.
 *
 * Failures are ignored: a folder that cannot be tidied can still be read.
 */

import { removeIfEmpty } from './draft';
import { isDraftFolder, isDraftOfOlderRelease } from './file-names';
import { nodeModules } from './node-modules';

/** A host that has stalled for longer finds its draft gone, and writes it again. */
const ABANDONED_AFTER_MS = 30_000;
const LISTING_INTERVAL_MS = 60_000;

/** Shared by all storages, because a server may call `fileStorage()` once for each room. */
const listedAt = new Map<string, number>();
/** The drafts that a timer will look at again. */
const watched = new Set<string>();

/** Looks at one name's drafts, and at most once a minute at the drafts of every name. */
export async function clearLeftovers(root: string, draftFolder: string): Promise<void> {
  await clearDraftFolder(draftFolder);
  const now = performance.now();
  if (now - (listedAt.get(root) ?? -Infinity) < LISTING_INTERVAL_MS) return;
  listedAt.set(root, now);
  const { path } = nodeModules();
  for (const entry of await entriesOf(root)) {
    if (isDraftFolder(entry)) await clearDraftFolder(path.join(root, entry));
    else if (isDraftOfOlderRelease(entry)) await removeWhenAbandoned(path.join(root, entry));
  }
}

async function clearDraftFolder(folder: string): Promise<void> {
  const { path } = nodeModules();
  for (const entry of await entriesOf(folder)) {
    await removeWhenAbandoned(path.join(folder, entry), () => removeIfEmpty(folder));
  }
}

async function removeWhenAbandoned(draft: string, onRemoved?: () => void): Promise<void> {
  const { stat, unlink } = nodeModules().fs.promises;
  const stats = await stat(draft).catch(() => undefined);
  if (!stats) return;
  const remove = (): Promise<void> => unlink(draft).then(onRemoved, () => undefined);
  const age = Math.max(0, Date.now() - stats.mtimeMs);
  if (age >= ABANDONED_AFTER_MS) return remove();
  if (watched.has(draft)) return;

  const lookAgain = async (): Promise<void> => {
    const later = await stat(draft).catch(() => undefined);
    watched.delete(draft);
    if (later?.mtimeMs === stats.mtimeMs) await remove();
    else await removeWhenAbandoned(draft, onRemoved);
  };
  watched.add(draft);
  const timer: unknown = setTimeout(() => void lookAgain(), ABANDONED_AFTER_MS - age);
  (timer as Partial<NodeJS.Timeout>).unref?.();
}

function entriesOf(folder: string): Promise<string[]> {
  const { readdir } = nodeModules().fs.promises;
  return readdir(folder).catch(() => []);
}
