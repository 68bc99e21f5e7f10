export type Binary = ArrayBuffer | ArrayBufferView;
type ViewClass = new (buffer: ArrayBuffer) => ArrayBufferView;

const VIEW_NAME = /^(DataView|Uint8ClampedArray|(Big)?(Int|Uint|Float)\d+Array)$/;

/** `String.fromCharCode` takes its input as arguments, and the call stack bounds those. */
const CHUNK = 0x8000;

/** Only the bytes that a view covers: the rest of its buffer may be private. */
export function bytesOf(value: Binary): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
}

/** Nothing, for a type of view that this browser is too old to have. */
export function fromBytes(typeName: string, bytes: Uint8Array): Binary | undefined {
  const buffer = bytes.buffer as ArrayBuffer;
  if (typeName === 'ArrayBuffer') return buffer;
  if (!VIEW_NAME.test(typeName)) throw new TypeError('unknown binary type');
  const View = Reflect.get(globalThis, typeName) as ViewClass | undefined;
  return View && new View(buffer);
}

export function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let start = 0; start < bytes.length; start += CHUNK) {
    text += String.fromCharCode(...bytes.subarray(start, start + CHUNK));
  }
  return btoa(text);
}

export function fromBase64(base64: string): Uint8Array {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}
