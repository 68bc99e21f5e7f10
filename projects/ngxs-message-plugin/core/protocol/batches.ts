import { MAX_BATCH } from '../limits';

/** Small enough for most transports. An item that is larger still travels alone. */
const BATCH_SIZE = 2 ** 18;

/** Splits items over messages. There is always one batch, as a message has more to say. */
export function* batches<T>(
  items: readonly T[],
  sizeOf: (item: T) => number,
): Generator<[offset: number, batch: T[]]> {
  let start = 0;
  let size = 0;
  for (let index = 0; index < items.length; index++) {
    const itemSize = sizeOf(items[index]);
    if (index > start && (index - start === MAX_BATCH || size + itemSize > BATCH_SIZE)) {
      yield [start, items.slice(start, index)];
      start = index;
      size = 0;
    }
    size += itemSize;
  }
  yield [start, items.slice(start)];
}
