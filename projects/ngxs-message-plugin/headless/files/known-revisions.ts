import { parseFile } from './file-format';
import { nodeModules, unlessMissing } from './node-modules';

/** A file that a host wrote has its revision within this many bytes. */
const HEAD_BYTES = 100;
/** A file that is forgotten costs one more parse. */
const MAX_FILES = 20_000;

/** Tells which revision a file holds, and parses only a file that has changed since it was last seen. */
export class KnownRevisions {
  private readonly known = new Map<string, { fingerprint: string; revision: number }>();

  /** Gives `undefined` if there is no file, and throws for a file that cannot be understood. */
  revisionOf(file: string): number | undefined {
    const { fs } = nodeModules();
    const descriptor = unlessMissing(() => fs.openSync(file, 'r'));
    if (descriptor === undefined) return undefined;
    try {
      const fingerprint = fingerprintOf(descriptor);
      const known = this.known.get(file);
      if (known?.fingerprint === fingerprint) return known.revision;
      const { revision } = parseFile(file, fs.readFileSync(descriptor));
      // A later format may have no revision. NaN equals nothing, so such a file is never replaced.
      const comparable = Number.isInteger(revision) ? revision : NaN;
      this.remember(file, fingerprint, comparable);
      return comparable;
    } finally {
      fs.closeSync(descriptor);
    }
  }

  remember(file: string, fingerprint: string, revision: number): void {
    this.known.delete(file);
    this.known.set(file, { fingerprint, revision });
    if (this.known.size <= MAX_FILES) return;
    const [oldest] = this.known.keys();
    this.known.delete(oldest);
  }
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
