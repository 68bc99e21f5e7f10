import { type Dictionary, isObject } from '../values/kind';

/** Names that say that the field identifies its row. */
export const SURE_KEY = /^_?(id|uuid|guid|key|sku|slug)$/i;

/** Names that say that the field does not change, though it may refer to something else. */
export function isStableKey(field = ''): boolean {
  return SURE_KEY.test(field) || /(Id|ID|_id)$/.test(field);
}

/** Names of fields that identify a row, if several new rows all differ in them, as after a fetch. */
export function isLikelyKey(field: string): boolean {
  return isStableKey(field) || /(code|symbol|ticker|isbn|name|email|url)$/i.test(field);
}

/** The field by which the rows of a list are best told apart, before and after a change. */
export function keyFieldOf(
  before: readonly unknown[],
  after: readonly unknown[],
): string | undefined {
  const sample = before[0] ?? after[0];
  if (!isObject(sample) || Array.isArray(sample)) return undefined;
  const fields = Object.keys(sample);
  const sure = 'id' in sample ? 'id' : fields.find((field) => SURE_KEY.test(field));
  if (sure) return sure;

  let best: string | undefined;
  let mostKept = -1;
  for (const field of fields) {
    const isStable = isStableKey(field);
    const type = typeof sample[field];
    if (type !== 'string' && !(isStable && type === 'number')) continue;
    const [old, fresh] = [before, after].map(
      (rows) => new Set(rows.map((row) => (row as Dictionary)?.[field])),
    );
    if (old.size < before.length || fresh.size < after.length) continue;
    if (isStable) return field;
    // What was edited is a poor key.
    const kept = [...old].filter((key) => fresh.has(key)).length;
    if (kept > mostKept) [best, mostKept] = [field, kept];
  }
  return best;
}
