import { MAX_BATCH } from '../limits';

/** Small enough for most transports. An item that is larger still travels alone. */
const BATCH_SIZE = 2 ** 18;
/** Characters of an item besides its payload, such as its type and its stamp. */
const ITEM_OVERHEAD = 100;

/**
 * Splits items over messages. There is always one batch, as a message has more to say.
 * @param maxBytes the transport's limit. A character takes up to three bytes, and a message has an envelope.
 */
export function* batches<T>(
  items: readonly T[],
  sizeOf: (item: T) => number,
  maxBytes = Infinity,
): Generator<[offset: number, batch: T[]]> {
  const limit = Math.min(BATCH_SIZE, maxBytes / 4);
  let start = 0;
  let size = 0;
  for (let index = 0; index < items.length; index++) {
    const itemSize = sizeOf(items[index]) + ITEM_OVERHEAD;
    if (index > start && (index - start === MAX_BATCH || size + itemSize > limit)) {
      yield [start, items.slice(start, index)];
      start = index;
      size = 0;
    }
    size += itemSize;
  }
  yield [start, items.slice(start)];
}
