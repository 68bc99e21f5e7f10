// These count steps. Times are in the benchmark.

import { describe, expect, it, vi } from 'vitest';
import { reuse } from '../values/reuse';
import { applyChange } from './apply-change';
import { changeBetween } from './change-between';
import { RowSearch } from './row-search';
import { RowKeys } from './rows';

const listOf = <T>(length: number, row: (n: number) => T) =>
  Array.from({ length }, (_, n) => row(n));

/** How many rows `work` considers, among those that have a key that it looks for. */
function countCandidates(work: () => void): number {
  const { indexesOf } = RowKeys.prototype;
  const counters: { reads: number }[] = [];
  const spy = vi.spyOn(RowKeys.prototype, 'indexesOf');
  spy.mockImplementation(function (this: RowKeys, key) {
    const counter = withCountedReads(indexesOf.call(this, key));
    counters.push(counter);
    return counter.value;
  });
  try {
    work();
  } finally {
    spy.mockRestore();
  }
  return counters.reduce((sum, { reads }) => sum + reads, 0);
}

function withCountedReads<T extends object>(target: T) {
  const counter = { reads: 0, value: target };
  counter.value = new Proxy(target, {
    get(_, key) {
      counter.reads++;
      return Reflect.get(target, key);
    },
  });
  return counter;
}

describe('a merge', () => {
  it.each([
    ['one row more in front', (zeros: number[]) => [7, ...zeros], 1],
    ['half of the rows gone', (zeros: number[]) => zeros.slice(zeros.length / 2), 0],
  ])('of equal rows takes steps in proportion to their number, with %s', (_, theirs, others) => {
    const stepsPerRow = (length: number) => {
      const zeros = listOf(length, () => 0);
      const ones = listOf(length, () => 1);
      const change = changeBetween(zeros, ones)!;
      let result: any;
      const steps = countCandidates(() => (result = applyChange(theirs(zeros), change)));
      expect(result.slice(others)).toEqual(ones);
      return steps / length;
    };
    // A binary search takes a few steps more. A scan would take ten times as many.
    expect(stepsPerRow(3000)).toBeLessThan(stepsPerRow(300) * 1.5);
  });

  it('reads no other row for an edit, after the first few edits to a list', () => {
    const watched = withCountedReads({ id: 'watched' });
    let rows: object[] = [...listOf(2000, (id) => ({ id })), watched.value];
    const edit = (id: number) => {
      const before = rows;
      rows = rows.with(id, { id, done: true });
      applyChange({ rows: before }, changeBetween({ rows: before }, { rows })!);
    };
    listOf(10, edit);
    watched.reads = 0;
    listOf(10, (n) => edit(100 + n));
    expect(watched.reads).toBe(0);
  });

  it('searches few of the lists of a tree for an edited node', () => {
    const tree = (depth: number, id = 1): any => ({
      id,
      children: listOf(depth > 0 ? 10 : 0, (n) => tree(depth - 1, id * 10 + n)),
    });
    const rename = (node: any): any =>
      node.children.length > 0
        ? { ...node, children: node.children.with(3, rename(node.children[3])) }
        : { ...node, name: 'new' };
    const before = tree(4);
    const findIn = vi.spyOn(RowSearch.prototype, 'findIn');
    changeBetween(before, rename(before));
    const searched = findIn.mock.calls.length;
    findIn.mockRestore();
    // The tree has 1,111 lists that are not empty.
    expect(searched).toBeLessThan(30);
  });

  it('searches for no moved row, when nothing has crossed', () => {
    const [first, ...others] = listOf(10, (id) => ({ id }));
    const before = { todo: [first, ...others], done: [] };
    const after = { todo: others, done: [first] };
    const change = structuredClone(changeBetween(before, after)!);
    const find = vi.spyOn(RowSearch.prototype, 'find');
    const result = applyChange(before, change);
    const searches = find.mock.calls.length;
    find.mockRestore();
    expect([result, searches]).toEqual([after, 0]);
  });

  it('does not look into the rows of a page that it replaces, when nothing has crossed', () => {
    const watched = withCountedReads({ text: 'a' });
    const page = (first: number, body: object) => listOf(10, (n) => ({ id: first + n, body }));
    const before = page(0, watched.value);
    const change = changeBetween(before, page(10, { text: 'b' }))!;
    watched.reads = 0;
    expect(applyChange(before, change)).toEqual(page(10, { text: 'b' }));
    expect(watched.reads).toBe(0);
  });

  it('asks once whether the slice is reset, however many rows are in conflict', () => {
    const table = (price: number) => listOf(100, (id) => ({ id, price }));
    const isReset = vi.fn(() => false);
    const result = applyChange(table(3), changeBetween(table(1), table(2))!, { isReset });
    expect(result).toEqual(table(2));
    expect(isReset).toHaveBeenCalledOnce();
  });

  it('does not unfold objects that are reached by 2^25 paths', () => {
    const ladder = (leaf: number) =>
      listOf(25, () => 0).reduce<any>((a) => ({ a, b: a }), { leaf });
    let node: any = applyChange(ladder(1), structuredClone(changeBetween(ladder(1), ladder(2))!));
    for (let level = 0; level < 25; level++) node = level % 2 ? node.a : node.b;
    expect(node).toEqual({ leaf: 2 });
  });

  it('does not compare a parent again for each child that points to it', () => {
    const reads = (length: number) => {
      const family = (name: string) => {
        const counter = withCountedReads<any>({ name });
        counter.value.children = listOf(length, (id) => ({ id, parent: counter.value }));
        return counter;
      };
      const before = family('same');
      expect(changeBetween(before.value, family('same').value)).toBeUndefined();
      return before.reads;
    };
    expect(reads(200)).toBe(reads(20));
  });
});

it('reuse reads a large object that every row holds once', () => {
  const dictionary = () => Object.fromEntries(listOf(100, (n) => [`key ${n}`, n]));
  const table = (shared: object) => listOf(100, (id) => ({ id, shared }));
  const counter = withCountedReads(dictionary());
  const old = table(counter.value);
  expect(reuse(old, table(dictionary())) === old).toBe(true);
  expect(counter.reads).toBeLessThan(200);
});
