import { fromBase64, isObject, toBase64 } from '../core';
import type { Update } from './indexed-db';
import { attempt } from './local-note';

/** The app's own use of localStorage shares its quota. */
const MAX_LENGTH = 2 ** 20;

/**
 * Firefox and WebKit drop the transactions of a page that goes, and Chromium drops those that wait for a
 * busy database. So the page leaves them in localStorage for the next host. That is the best that can be done, and fails in silence.
 *
 * Every host of one name shares the note, so each removes only the updates that it has dealt with.
 */
export class PartingNote {
  constructor(private readonly key: string) {}

  /** The latest page's updates come first, and so win over another page's to the same revision. */
  leave(updates: readonly Update[]): void {
    const others = without(this.read(), updates);
    const isLeft = this.write([...updates, ...others]) || this.write(updates);
    // The first updates alone could bring back what a later one, such as a logout, removes.
    if (!isLeft) this.remove(updates);
  }

  read(): readonly Update[] {
    const parse = (): Update[] => {
      const text = localStorage.getItem(this.key) ?? '[]';
      return (JSON.parse(text, mapAttachments(bytesOfText)) as unknown[]).filter(isUpdate);
    };
    return attempt(parse) ?? [];
  }

  remove(updates: readonly Update[]): void {
    const noted = this.read();
    const rest = without(noted, updates);
    if (rest.length === 0) this.clear();
    else if (rest.length < noted.length) this.write(rest);
  }

  clear(): void {
    attempt(() => localStorage.removeItem(this.key));
  }

  private write(updates: readonly Update[]): boolean {
    const write = (): boolean => {
      const text = JSON.stringify(updates, mapAttachments(textOfBytes));
      if (text.length > MAX_LENGTH) return false;
      localStorage.setItem(this.key, text);
      return true;
    };
    return attempt(write) ?? false;
  }
}

function without(updates: readonly Update[], unwanted: readonly Update[]): Update[] {
  const revisions = unwanted.map(({ head }) => head.revision);
  return updates.filter(({ head }) => !revisions.includes(head.revision));
}

function isUpdate(value: unknown): value is Update {
  if (!isObject(value)) return false;
  const { head, changed, removed } = value;
  return isObject(head) && [head['slices'], changed, removed].every(Array.isArray);
}

/** A replacer or reviver for the attachments of slices. Elsewhere that key may be the name of a state. */
function mapAttachments(convert: (attachment: unknown) => unknown) {
  return function (this: Record<string, unknown>, key: string, value: unknown): unknown {
    const isOfSlice = key === 'attachments' && typeof this['json'] === 'string';
    return isOfSlice && Array.isArray(value) ? value.map(convert) : value;
  };
}

function textOfBytes(attachment: unknown): string {
  if (attachment instanceof Uint8Array && attachment.length < MAX_LENGTH) {
    return toBase64(attachment);
  }
  throw new RangeError('It does not fit in a note.');
}

function bytesOfText(attachment: unknown): Uint8Array {
  return fromBase64(attachment as string);
}
