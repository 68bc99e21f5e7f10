const REMEMBERED_KEYS = 500;

/** Makes a test that passes once per key. Its memory is bounded: the oldest key goes first. */
export function firstTime(): (key: string) => boolean {
  const seen = new Set<string>();
  return (key) => {
    if (seen.has(key)) return false;
    seen.add(key);
    if (seen.size > REMEMBERED_KEYS) seen.delete(seen.values().next().value as string);
    return true;
  };
}
