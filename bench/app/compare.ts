/** Also knows the maps of another window. */
function isMap(value: unknown): value is Map<unknown, unknown> {
  return Object.prototype.toString.call(value) === '[object Map]';
}

export function textOf(value: unknown): string {
  return JSON.stringify(value ?? null, (_, one: unknown) => (isMap(one) ? [...one] : one));
}

/** For the tables of this benchmark: plain JSON, in a `Map` or not. */
export function isEqual(a: unknown, b: unknown): boolean {
  const [left, right] = [a, b].map((table) => JSON.stringify(isMap(table) ? [...table] : table));
  return left === right;
}
