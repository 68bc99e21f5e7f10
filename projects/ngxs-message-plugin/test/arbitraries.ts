import fc from 'fast-check';
import { define } from '../core';
import { type Random, seededRandom } from './random';

export const RUNS = { seed: Number(process.env['SEED'] ?? 1), numRuns: 1000 };

const plainKey = fc.constantFrom('a', 'b', 'c', 'id', 'length', '0', '7', '_0', '');
const anyKey = fc.oneof(
  plainKey,
  fc.constantFrom(
    '_t',
    '$',
    'v',
    '__proto__',
    'constructor',
    'prototype',
    'toJSON',
    'a.b',
    '\ud800',
  ),
);

const jsonLeaf = fc.oneof(fc.nat(5), fc.string({ maxLength: 2 }), fc.boolean(), fc.constant(null));
const anyLeaf = fc.oneof(
  jsonLeaf,
  fc.constantFrom(undefined, NaN, -0, 0, Infinity, -Infinity),
  fc.bigInt(),
  fc.date(),
  fc
    .constantFrom('a/', '[\\n]+')
    .chain((source) => fc.constantFrom('', 'gi').map((f) => new RegExp(source, f))),
  fc.uint8Array({ maxLength: 3 }),
  fc.float64Array({ maxLength: 2 }),
  fc.bigInt64Array({ maxLength: 2 }),
  fc.uint8Array({ maxLength: 3 }).map(({ buffer }) => buffer),
  fc.uint8Array({ minLength: 2, maxLength: 4 }).map(({ buffer }) => new DataView(buffer, 1)),
);

function valuesOf(key: fc.Arbitrary<string>, leaf: fc.Arbitrary<unknown>, rich: boolean) {
  return fc.letrec<{ value: unknown }>((tie) => {
    const value = tie('value');
    const pairs = (keys: fc.Arbitrary<any>) => fc.array(fc.tuple(keys, value), { maxLength: 4 });
    const plain = [pairs(key).map(Object.fromEntries), fc.array(value, { maxLength: 6 })];
    const others = [
      pairs(value).map((entries) => new Map(entries)),
      fc.array(value, { maxLength: 4 }).map((members) => new Set(members)),
      fc.sparseArray(value, { maxLength: 6, maxNumElements: 3 }),
      fc.string({ maxLength: 2 }).map((message) => new TypeError(message)),
    ];
    return { value: fc.oneof({ maxDepth: 3 }, leaf, ...plain, ...plain, ...(rich ? others : [])) };
  }).value;
}

export const jsonValue = valuesOf(plainKey, jsonLeaf, false);
export const anyValue = valuesOf(anyKey, anyLeaf, true);

/** A value and a version of it after a few immutable updates, or two unrelated values. */
export function changes(value: fc.Arbitrary<unknown>) {
  const related = fc
    .tuple(value, fc.array(value, { minLength: 1, maxLength: 4 }), fc.integer())
    .map(([before, fresh, seed]) => {
      const random = seededRandom(seed);
      return [before, fresh.reduce((state, one) => update(state, one, random), before)];
    });
  return fc.oneof({ weight: 4, arbitrary: related }, fc.tuple(value, value));
}

function update(value: any, fresh: unknown, random: Random): unknown {
  const edit = (entries: [any, unknown][], key: unknown) => {
    const at = random.below(entries.length);
    const roll = entries.length === 0 ? 0 : random.below(6);
    if (roll === 0) entries.splice(random.below(entries.length + 1), 0, [key, fresh]);
    else if (roll === 1) entries.splice(at, 1);
    else if (roll === 2) entries.splice(random.below(entries.length), 0, ...entries.splice(at, 1));
    else if (roll === 3) entries.push([key, entries[at][1]]);
    else entries[at] = [entries[at][0], update(entries[at][1], fresh, random)];
    return entries;
  };
  const members = () =>
    edit(
      [...value].map((item) => [0, item]),
      0,
    ).map(([, item]) => item);

  if (Array.isArray(value)) return members();
  if (value instanceof Set) return new Set(members());
  if (value instanceof Map) return new Map(edit([...value], fresh));
  if (value && Object.getPrototypeOf(value) === Object.prototype) {
    return Object.fromEntries(edit(Object.entries(value), random.pick(['a', 'z', '3'])));
  }
  return fresh;
}

/** Lists of up to 300 rows, shuffled, cut, grown and edited. */
export const tableChanges = fc.tuple(fc.nat(300), fc.integer()).map(([length, seed]) => {
  const random = seededRandom(seed);
  const row = random.pick([
    (id: number) => ({ id, value: random.below(9), tags: [id] }),
    (id: number) => ({ name: `row ${id}`, tags: [id] }),
    (id: number) => ({ id: id % 7, tags: [id] }),
    (id: number) => id % 5,
  ]) as (id: number) => any;
  const before = Array.from({ length }, (_, id) => row(id));
  let after = [...before];
  for (let step = random.below(4); step >= 0; step--) {
    const [at, count] = [random.below(after.length), random.pick([1, 3, 100])];
    random.pick([
      () => after.splice(at, count),
      () =>
        after.splice(at, 0, ...Array.from({ length: count }, () => row(1000 + random.below(1e6)))),
      () => after.splice(random.below(after.length), 0, ...after.splice(at, count)),
      () => after.reverse(),
      () => after.sort(() => random.float() - 0.5),
      () => (after = after.map((one) => (random.chance(0.1) ? { ...one, value: -1 } : one))),
    ])();
  }
  return [before, after];
});

/** A form that compares equal only when structured clone could not tell the values apart. */
export function canonical(value: any): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const type =
    value.constructor === TypeError ? 'TypeError' : Object.prototype.toString.call(value);
  if (value instanceof Date) return [type, value.getTime()];
  if (value instanceof RegExp || value instanceof Error) return [type, String(value)];
  if (value instanceof Map || value instanceof Set) return [type, [...value].map(canonical)];
  if (value instanceof ArrayBuffer) return [type, [...new Uint8Array(value)]];
  if (ArrayBuffer.isView(value)) {
    return [type, [...new Uint8Array(value.buffer, value.byteOffset, value.byteLength)]];
  }
  const isPlain = [Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value));
  const entries = Object.entries(value).map(([key, item]) => [key, canonical(item)]);
  return [type, isPlain, Array.isArray(value) && value.length, entries];
}

/** Freezes all that can be frozen, and makes a `Map` or `Set` throw when written to. */
export function deepFreeze<T>(value: T): T {
  if (typeof value !== 'object' || !value || Object.isFrozen(value) || ArrayBuffer.isView(value)) {
    return value;
  }
  const isCollection = value instanceof Map || value instanceof Set;
  if (isCollection)
    for (const name of ['set', 'add', 'delete', 'clear']) define(value, name, null, false);
  Object.freeze(value);
  (isCollection ? [...value] : Object.values(value)).forEach(deepFreeze);
  return value;
}
