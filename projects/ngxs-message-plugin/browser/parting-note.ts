import { fromBase64, toBase64 } from '../core';
import type { Update } from './indexed-db';

/** The app's own use of localStorage shares its quota. */
const MAX_LENGTH = 2 ** 20;

/**
 * Firefox and WebKit drop the transactions of a page that goes, so it leaves them in localStorage for
 * the next host. That is the best that can be done, and fails in silence.
 */
export class PartingNote {
  constructor(private readonly key: string) {}

  leave(updates: readonly Update[]): void {
    attempt(() => {
      const text = JSON.stringify(updates, (key, value: unknown) =>
        key === 'attachments' ? (value as unknown[]).map(textOfBytes) : value,
      );
      if (text.length <= MAX_LENGTH) localStorage.setItem(this.key, text);
    });
  }

  read(): readonly Update[] {
    const revive = (key: string, value: unknown): unknown =>
      key === 'attachments' ? (value as string[]).map(fromBase64) : value;
    const parse = (): unknown => JSON.parse(localStorage.getItem(this.key) ?? '[]', revive);
    return attempt(() => [...(parse() as Update[])]) ?? [];
  }

  remove(): void {
    attempt(() => localStorage.removeItem(this.key));
  }
}

function textOfBytes(attachment: unknown): string {
  if (attachment instanceof Uint8Array && attachment.length < MAX_LENGTH) {
    return toBase64(attachment);
  }
  throw new RangeError('It does not fit in a note.');
}

/** A worker has no localStorage, and a page may be denied it. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
