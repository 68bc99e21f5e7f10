/** How much a compressor is given at once, and so how long it can hold up the page. */
const SLICE_BYTES = 2 ** 16;

export function canCompress(): boolean {
  return typeof CompressionStream === 'function';
}

/** Compresses a text no sooner than its parts are asked for. */
export class Deflater {
  private readonly reader: ReadableStreamDefaultReader<Uint8Array>;
  private ready: Uint8Array = new Uint8Array();

  constructor(text: string) {
    const bytes = new TextEncoder().encode(text);
    const slices = Array.from({ length: Math.ceil(bytes.length / SLICE_BYTES) }, (_, index) =>
      bytes.subarray(index * SLICE_BYTES, (index + 1) * SLICE_BYTES),
    );
    this.reader = pipe(slices, new CompressionStream('deflate'));
  }

  async next(size: number): Promise<[part: Uint8Array, isLast: boolean]> {
    while (this.ready.length <= size) {
      const { value } = await this.reader.read();
      if (!value) return [this.ready, true];
      this.ready = concat(this.ready, value);
    }
    const part = this.ready.subarray(0, size);
    this.ready = this.ready.subarray(size);
    return [part, false];
  }
}

/** Rejects as soon as the text is longer than its sender said, since a few bytes can hide gigabytes. */
export async function inflate(parts: readonly Uint8Array[], length: number): Promise<string> {
  const reader = pipe(parts, new DecompressionStream('deflate'));
  const decoder = new TextDecoder();
  let text = '';
  for (;;) {
    const { value } = await reader.read();
    if (!value) return text;
    text += decoder.decode(value, { stream: true });
    if (text.length > length) {
      await reader.cancel();
      throw new RangeError(`it has more than the ${length} characters that were announced`);
    }
  }
}

export function concat(head: Uint8Array, tail: Uint8Array): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(head.length + tail.length);
  whole.set(head);
  whole.set(tail, head.length);
  return whole;
}

function pipe(
  chunks: readonly Uint8Array[],
  transform: GenericTransformStream,
): ReadableStreamDefaultReader<Uint8Array> {
  const source = new ReadableStream({
    start(controller) {
      for (const chunk of chunks) controller.enqueue(chunk);
      controller.close();
    },
  });
  return source.pipeThrough<Uint8Array>(transform).getReader();
}
