/*
 * Maps a store's name to paths. No name leaves the folder, and no two names share a file, not even
 * where case is ignored.
 *
 *   desk-7           desk-7.json
 *   Desk 7           %0044esk%00207.json
 *   a very long name a%0020very%0020long...~<SHA-256 of the name>.json
 */

import { nodeModules } from './node-modules';

/** The limit of ext4, APFS and NTFS. An escaped name is ASCII, so each character is one byte. */
const MAX_FILE_NAME_LENGTH = 255;
/** How much of a long name is kept, so that a person can tell the files apart. */
const PREFIX_LENGTH = 60;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/;

export function fileOf(root: string, name: string): string {
  const { fs, path, isWindows } = nodeModules();
  const escaped = name.replace(/[^a-z\d_-]/g, escapeCodeUnit);
  const plainName = `${escaped}.json`;
  const plain = path.join(root, plainName);
  const isTooLong = plainName.length > MAX_FILE_NAME_LENGTH;
  if (!isTooLong && !WINDOWS_DEVICE.test(name)) return plain;

  // An escaped name never has a tilde, so a hashed name cannot equal a plain one.
  const hashed = path.join(root, `${escaped.slice(0, PREFIX_LENGTH)}~${hashOf(name)}.json`);
  if (isTooLong) return hashed;

  // The folder may have come from another system, so the file that exists is the one to use.
  const existing = [plain, hashed].find(
    (file) => fs.existsSync(file) && fs.statSync(file).isFile(),
  );
  return existing ?? (isWindows ? hashed : plain);
}

/** The folder for the temporary files of one name. Its length does not depend on the name. */
export function draftFolderOf(root: string, name: string): string {
  return nodeModules().path.join(root, `${hashOf(name)}.saving`);
}

export function isDraftFolder(entry: string): boolean {
  return /^[\da-f]{64}\.saving$/.test(entry);
}

/** Older releases write a temporary file beside the file that it is to replace. */
export function isDraftOfOlderRelease(entry: string): boolean {
  return /^[a-z\d_%-]+\.json\.[a-z\d]+\.tmp$/.test(entry);
}

function escapeCodeUnit(unit: string): string {
  return `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** UTF-8 would turn every lone surrogate into the same character. */
function hashOf(name: string): string {
  return nodeModules().crypto.createHash('sha256').update(name, 'utf16le').digest('hex');
}
