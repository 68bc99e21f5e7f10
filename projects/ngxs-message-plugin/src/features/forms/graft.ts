import { isObject } from '../../../core';

/** `theirs` with a picked value at a path. A node on the way is `ours` where that is the same. */
export function graft(
  theirs: unknown,
  ours: unknown,
  path: readonly string[],
  pick: (theirs: unknown, ours: unknown) => unknown,
): unknown {
  if (path.length === 0) return pick(theirs, ours);
  const [key, ...rest] = path;
  if (!isObject(theirs) || !isObject(ours) || !Object.hasOwn(theirs, key)) return theirs;
  const child = graft(theirs[key], ours[key], rest, pick);
  if (child === theirs[key]) return theirs;

  const result = Object.assign(Array.isArray(theirs) ? [] : {}, theirs, { [key]: child });
  const keys = Object.keys(result);
  const isSame =
    keys.length === Object.keys(ours).length &&
    keys.every((name) => Object.is(result[name], ours[name]));
  return isSame ? ours : result;
}
