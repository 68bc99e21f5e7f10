/*
 * Turns a stored state into a file's text, and a file's bytes back into a stored state. People open and
 * save these files in editors, so any formatting of the same content is accepted. A file that could
 * mean more than one thing is refused.
 */

import { FORMAT, isObject, type StoredState, SyncError } from '../../core';
import { findDuplicateKey } from './duplicate-key';

const REPAIR = 'Repair it, restore it from a backup, or delete it to start from the defaults';
const CONVERT = 'Open it in the encoding that it was saved in, and save it as UTF-8';

/** The revision comes early, because `KnownRevisions` and older releases read only a file's start. */
export function formatFile({ format, version, revision, ...rest }: StoredState): string {
  return JSON.stringify({ format, version, revision, ...rest });
}

/** Throws a `SyncError` that names the file, the cause and the fix. */
export function parseFile(file: string, bytes: Uint8Array): StoredState {
  const text = decode(file, bytes);
  if (text.trim() === '') throw refusal(file, 'is empty', REPAIR);
  let record: unknown;
  try {
    record = JSON.parse(text);
  } catch (cause) {
    const problem = `is cut short or is not valid JSON${placeOf(cause, text)}`;
    throw refusal(file, problem, REPAIR);
  }
  const duplicate = findDuplicateKey(text);
  if (duplicate) {
    const line = lineAt(text, duplicate.offset);
    const problem = `has the key ${JSON.stringify(duplicate.key)} twice in one object (line ${line})`;
    throw refusal(file, problem, 'Remove the one that is wrong');
  }
  const flaw = flawOf(record);
  if (flaw) throw refusal(file, `is not a stored state: ${flaw}`, REPAIR);
  checkSlices(file, record as StoredState);
  return record as StoredState;
}

/** The text of a slice is JSON too, and may have been edited. Whoever decodes it reports any other flaw. */
function checkSlices(file: string, { format, slices }: StoredState): void {
  if (format > FORMAT) return;
  for (const { name, json } of slices) {
    const duplicate = isJson(json) ? findDuplicateKey(json) : undefined;
    if (!duplicate) continue;
    const problem = `has the key ${JSON.stringify(duplicate.key)} twice in the slice ${JSON.stringify(name)}`;
    throw refusal(file, problem, 'Remove the one that is wrong');
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** `TextDecoder` drops the byte order mark. */
function decode(file: string, bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const lossy = new TextDecoder(encoding).decode(bytes);
  if (lossy.includes('\0')) {
    const problem = 'has zero bytes, so it is damaged, UTF-32, or UTF-16 with no byte order mark';
    throw refusal(file, problem, 'Save it as UTF-8, or restore it from a backup');
  }
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const offset = lossy.indexOf('\ufffd');
    if (offset === lossy.length - 1) throw refusal(file, 'is cut short within a character', REPAIR);
    const problem = `is not valid ${encoding} (line ${lineAt(lossy, offset)}), and may have been saved as Windows-1252 or the like`;
    throw refusal(file, problem, CONVERT);
  }
}

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'UTF-16LE';
  if (first === 0xfe && second === 0xff) return 'UTF-16BE';
  return 'UTF-8';
}

function flawOf(record: unknown): string | undefined {
  if (!isObject(record) || Array.isArray(record)) return 'it does not hold a JSON object';
  // The layout of a later release is unknown. The caller reports such a record.
  if (Number(record['format']) > FORMAT) return undefined;
  for (const field of ['format', 'version', 'revision']) {
    if (!Number.isInteger(record[field])) return `"${field}" must be a whole number`;
  }
  const { slices } = record;
  if (!Array.isArray(slices)) return '"slices" must be a list';
  const names = new Set<string>();
  for (const [index, slice] of (slices as unknown[]).entries()) {
    const { name, json } = isObject(slice) ? slice : { name: undefined, json: undefined };
    if (typeof name !== 'string' || typeof json !== 'string') {
      return `slices[${index}] must have a text in "name" and in "json"`;
    }
    if (names.has(name)) return `it has the slice ${JSON.stringify(name)} twice`;
    names.add(name);
  }
  return undefined;
}

/** Only the position is passed on, because the parser's message can quote a token from the file. */
function placeOf(parseError: unknown, text: string): string {
  const position = /at position (\d+)/.exec(String(parseError));
  return position ? ` (line ${lineAt(text, Number(position[1]))})` : '';
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

function refusal(file: string, problem: string, fix: string): SyncError {
  return new SyncError('storage', `The file ${file} ${problem}. It is left untouched. ${fix}.`);
}
