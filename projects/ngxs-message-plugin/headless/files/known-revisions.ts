import type { StoredState } from '../../core';
import { parseFile } from './file-format';
import { nodeModules, unlessMissing } from './node-modules';

/** A file that a host wrote has its revision within this many bytes. */
const HEAD_BYTES = 100;

interface KnownFile {
  readonly file: string;
  readonly fingerprint: string;
  readonly revision: number;
}

/**
 * Tells which revision a file holds, and parses only a file that has changed since it was last seen.
 *
 * A host keeps the record that it last read or wrote, and a file is remembered for as long as that
 * record lives. A closed room therefore leaves nothing here. A forgotten file costs one more parse.
 */
export class KnownRevisions {
  private readonly known = new Map<string, KnownFile>();
  private readonly records = new FinalizationRegistry<KnownFile>((entry) => this.forget(entry));

  /** Gives `undefined` if there is no file, and throws for a file that cannot be understood. */
  revisionOf(file: string): number | undefined {
    const { fs } = nodeModules();
    const descriptor = unlessMissing(() => fs.openSync(file, 'r'));
    if (descriptor === undefined) return undefined;
    try {
      const fingerprint = fingerprintOf(descriptor);
      const known = this.known.get(file);
      if (known?.fingerprint === fingerprint) return known.revision;
      const record = parseFile(file, fs.readFileSync(descriptor));
      this.remember(file, fingerprint, record);
      return comparableRevisionOf(record);
    } finally {
      fs.closeSync(descriptor);
    }
  }

  remember(file: string, fingerprint: string, record: StoredState): void {
    const entry = { file, fingerprint, revision: comparableRevisionOf(record) };
    this.known.set(file, entry);
    this.records.register(record, entry);
  }

  private forget(entry: KnownFile): void {
    const isLatest = this.known.get(entry.file) === entry;
    if (isLatest) this.known.delete(entry.file);
  }
}

/** A later format may have no revision. NaN equals nothing, so such a file is never replaced. */
function comparableRevisionOf({ revision }: StoredState): number {
  return Number.isInteger(revision) ? revision : NaN;
}

/**
 * Changes when a file is edited or replaced, and stays when it is renamed. It includes the first bytes
 * because inodes are reused, and two quick saves can have one size and one timestamp.
 */
export function fingerprintOf(descriptor: number): string {
  const { fs } = nodeModules();
  const { ino, size, mtimeNs } = fs.fstatSync(descriptor, { bigint: true });
  const head = new Uint8Array(HEAD_BYTES);
  fs.readSync(descriptor, head, 0, HEAD_BYTES, 0);
  return [ino, size, mtimeNs, String.fromCharCode(...head)].join();
}
