/*
 * Text is stored as `bytea`. A `text` column refuses NUL, and whatever the database's encoding lacks.
 *
 * The bytes are UTF-8. That cannot hold half of a surrogate pair, so a text that has one is stored in
 * UTF-16LE after the bytes FF FE. UTF-8 never contains those bytes, so no two texts are stored alike.
 */

const LONE_SURROGATE = /\p{Surrogate}/u;
const BYTE_ORDER_MARK = '\ufeff';

export function toBytes(text: string): Uint8Array {
  if (LONE_SURROGATE.test(text)) return Buffer.from(BYTE_ORDER_MARK + text, 'utf16le');
  return Buffer.from(text, 'utf8');
}

/** Throws for bytes that are not valid UTF-8, rather than replace them. */
export function fromBytes(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return Buffer.from(bytes).toString('utf16le', 2);
  return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
}
