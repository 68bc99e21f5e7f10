/** Also knows the maps of another window. */
function isMap(value: unknown): value is Map<unknown, unknown> {
  return Object.prototype.toString.call(value) === '[object Map]';
}

/** As JSON, with binary data at its own size. */
export function bytesOf(message: unknown): number {
  if (typeof message === 'string') return message.length;
  let binary = 0;
  const text = JSON.stringify(message ?? null, (_, one: unknown) => {
    if (ArrayBuffer.isView(one)) return void (binary += one.byteLength);
    return isMap(one) ? [...one] : one;
  });
  return text.length + binary;
}

/** For the tables of this benchmark: plain JSON, in a `Map` or not. */
export function isEqual(a: unknown, b: unknown): boolean {
  const [left, right] = [a, b].map((table) => JSON.stringify(isMap(table) ? [...table] : table));
  return left === right;
}
