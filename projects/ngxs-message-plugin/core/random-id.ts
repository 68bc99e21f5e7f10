/** `crypto.randomUUID` would do, but pages served over plain HTTP do not have it. */
export function randomId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(3)), (n) => n.toString(36)).join('');
}
