/**
 * A value on its way between contexts. As JSON text it survives any transport unchanged, its size
 * is known without a walk, and it is encoded once however many children receive it.
 *
 * Plain JSON stands as itself. Anything else is a `Tagged` object.
 */
export interface Payload {
  readonly json: string;
  /** Bytes and platform objects, on transports that use structured clone. */
  readonly attachments?: readonly unknown[];
}

/**
 * | `$`                                    | `v`                                                |
 * | -------------------------------------- | -------------------------------------------------- |
 * | `undefined`                            |                                                    |
 * | `number`, `bigint`, `date`             | the number as text                                 |
 * | `regexp`                               | source and flags                                   |
 * | `binary`                               | type name, then base64 or an attachment's index    |
 * | `native`                               | an attachment's index                              |
 * | `map`, `set`, `error`, `sparse`        | keys and values, alternating                       |
 * | `object` (one with its own `$` key)    | keys and values, alternating                       |
 * | `table` (rows of one shape)            | a list: the keys, then a column for each           |
 * | `ref` (a second path to a container)   | how many containers came before it, depth first    |
 */
export interface Tagged {
  readonly $: string;
  readonly v?: unknown;
  /** On an `error`: it is a `DOMException`. */
  readonly dom?: boolean;
  /** On an `object`: the name of the value type whose data it is. */
  readonly type?: string;
  /** The data is not an object, and stands under the key `value`. */
  readonly boxed?: boolean;
}

export function sizeOf({ json, attachments = [] }: Payload): number {
  return attachments.reduce<number>(
    (size, attachment) => size + (ArrayBuffer.isView(attachment) ? attachment.byteLength : 0),
    json.length,
  );
}

/** Whether a text is longer than that in UTF-8. */
export function exceeds(text: string, bytes: number): boolean {
  // Each unit of a string takes three bytes at most, so few texts need counting.
  return text.length * 3 > bytes && new TextEncoder().encode(text).length > bytes;
}
