import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  anyValue,
  canonical,
  changes,
  deepFreeze,
  RUNS,
  tableChanges,
} from '../../test/arbitraries';
import { diff } from '../delta/diff';
import { reuse } from './reuse';

const isPlain = (value: any) => value && Object.getPrototypeOf(value) === Object.prototype;

describe('reuse(old, fresh)', () => {
  it.each([
    ['every kind of value', changes(anyValue)],
    ['tables', tableChanges],
  ])('equals fresh for %s, on frozen input', (_, pairs) => {
    const property = fc.property(pairs, ([old, after]) => {
      const fresh = deepFreeze(structuredClone(after));
      expect(canonical(reuse(deepFreeze(old), fresh))).toEqual(canonical(fresh));
    });
    fc.assert(property, RUNS);
  });

  it('keeps the reference of whatever is equal at the same key', () => {
    const check = (old: any, result: any) => {
      if (diff(old, result) === undefined) expect(result).toBe(old);
      else if (isPlain(old) && isPlain(result)) {
        for (const key of Object.keys(old))
          if (Object.hasOwn(result, key)) check(old[key], result[key]);
      }
    };
    fc.assert(
      fc.property(changes(anyValue), ([old, after]) =>
        check(old, reuse(old, structuredClone(after))),
      ),
      RUNS,
    );
  });

  it.each([
    ['with an id', (id: number) => ({ id, tags: [id] })],
    ['without one', (id: number) => ({ name: `row ${id}`, tags: [id] })],
  ])('finds rows %s that moved, and what an edited one still has', (_, row) => {
    const old = [0, 1, 2, 3].map(row);
    const result = reuse(old, [row(9), row(3), row(0), { ...row(1), edited: true }]);
    expect([result[1] === old[3], result[2] === old[0], result[3].tags === old[1].tags]).toEqual([
      true,
      true,
      true,
    ]);
  });

  it('does not make one member of two that are equal', () => {
    expect(reuse(new Set([1, {}]), new Set([{}, {}])).size).toBe(2);
  });

  it('keeps a cycle that is unchanged, and leaves no old part in one that changed', () => {
    const family = (name: string) => {
      const parent: any = { child: {}, name };
      parent.child.parent = parent;
      return { parent, child: parent.child };
    };
    const old = family('a');
    expect(reuse(old, family('a'))).toBe(old);
    expect(reuse(old, family('b'))).toEqual(family('b'));
  });

  it('visits an object that many paths lead to once', () => {
    const lattice = () => Array.from({ length: 100 }).reduce((next) => ({ a: next, b: next }), {});
    const old = lattice();
    expect(reuse(old, lattice()) === old).toBe(true);
  });
});
