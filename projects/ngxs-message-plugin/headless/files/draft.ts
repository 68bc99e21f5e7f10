/*
 * Replaces a file only if it still holds the expected revision, even when several processes try at once.
 * Node has no file locks, and a lock file outlives a process that crashes. So a draft is its own lock:
 *
 * 1. A process writes its draft as `<id>.tmp`, in the draft folder of the store's name.
 * 2. It claims the file by renaming the draft to `<id>.tmp.claim`.
 * 3. It lists the folder, and revokes every other claim by renaming that draft back.
 * 4. It checks the file's revision.
 * 5. It renames its claim over the file. If the claim has been revoked, this fails, and it returns to 2.
 *
 * Of two processes, the later to claim sees the other's claim in step 3. Either it revokes that claim,
 * or the other has already replaced the file, which step 4 then shows. Nobody waits for a dead process.
 */

import { randomId } from '../../core';
import { fingerprintOf } from './known-revisions';
import { isMissing, nodeModules, unlessMissing } from './node-modules';

const CLAIM = '.claim';

/** `revoked`: another process came between. `gone`: the draft has been removed. */
export type Outcome = 'replaced' | 'stale' | 'revoked' | 'gone';

export class Draft {
  private readonly file: string;
  private readonly claim: string;

  constructor(private readonly folder: string) {
    this.file = nodeModules().path.join(folder, `${randomId()}.tmp`);
    this.claim = this.file + CLAIM;
  }

  /** Gives the draft's fingerprint, or `undefined` if another process removed the empty folder first. */
  async write(text: string): Promise<string | undefined> {
    const { mkdir, open } = nodeModules().fs.promises;
    let handle;
    try {
      await mkdir(this.folder, { recursive: true });
      handle = await open(this.file, 'w+', 0o600);
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw error;
    }
    try {
      await handle.writeFile(text);
      await handle.sync();
      return fingerprintOf(handle.fd);
    } finally {
      await handle.close();
    }
  }

  /** Steps 2 to 5. They are synchronous, which keeps short the time in which a claim can be revoked. */
  replace(target: string, isExpected: () => boolean): Outcome {
    const { fs, path } = nodeModules();
    if (!tryRename(this.file, this.claim)) return 'gone';
    const entries = unlessMissing(() => fs.readdirSync(this.folder)) ?? [];
    const others = entries
      .map((entry) => path.join(this.folder, path.basename(entry, CLAIM)))
      .filter((draft) => draft !== this.file);
    for (const draft of others) tryRename(draft + CLAIM, draft);
    if (!isExpected()) return 'stale';
    if (!tryRename(this.claim, target)) return 'revoked';

    // These drafts were begun before this revision existed, so none of them can replace it. One that a
    // crash left may hold a token that this save has just removed.
    for (const draft of others) removeQuietly(draft);
    return 'replaced';
  }

  discard(): void {
    // The claim goes first, because another process may be renaming it back.
    removeQuietly(this.claim);
    removeQuietly(this.file);
    removeIfEmpty(this.folder);
  }
}

export function removeIfEmpty(folder: string): void {
  try {
    nodeModules().fs.rmdirSync(folder);
  } catch {
    // Another process has a draft in the folder, or has removed the folder.
  }
}

function removeQuietly(file: string): void {
  try {
    nodeModules().fs.unlinkSync(file);
  } catch {
    // The outcome of the save stands. If the file exists, it is cleared later as a leftover.
  }
}

/** Gives `false` if the source does not exist. */
function tryRename(from: string, to: string): boolean {
  try {
    nodeModules().fs.renameSync(from, to);
    return true;
  } catch (error) {
    if (isMissing(error)) return false;
    throw error;
  }
}
