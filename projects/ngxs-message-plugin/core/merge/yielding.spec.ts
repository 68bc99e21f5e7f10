import { describe, expect, it, vi } from 'vitest';
import { applyChange } from './apply-change';
import { changeBetween } from './change-between';

const [a, b, c] = [{ id: 'a' }, { id: 'b' }, { id: 'c' }];

/** What both windows saw, what the other has made of it, and what the writer has. */
const CONFLICTS = {
  'a value': [{ token: 'old' }, { token: 'new' }, { token: 'mine' }],
  'a new key': [{}, { token: 'new' }, { token: 'mine' }],
  'a pair': [{ range: [0, 9] }, { range: [1, 2] }, { range: [5, 6] }],
  'a move': [
    { todo: [a], doing: [b], done: [c] },
    { todo: [], doing: [b, a], done: [c] },
    { todo: [], doing: [b], done: [c, a] },
  ],
  'the removal of a row that has moved': [
    { todo: [a, b], done: [c] },
    { todo: [b], done: [c, a] },
    { todo: [b], done: [c] },
  ],
};

describe.each(Object.entries(CONFLICTS))('a conflict over %s', (_, [seen, other, written]) => {
  function merge(yields: boolean) {
    const losses: boolean[] = [];
    const change = changeBetween({ ...seen, own: 0 }, { ...written, own: 1 }, undefined)!;
    const onConflict = (_: unknown, isLost: boolean) => losses.push(isLost);
    return [applyChange({ ...other, own: 0 }, change, { yields, onConflict }), losses];
  }

  it('is won by the later change', () => {
    expect(merge(false)).toEqual([{ ...written, own: 1 }, [false]]);
  });

  it('is lost by a change that yields, and the rest of that change stands', () => {
    expect(merge(true)).toEqual([{ ...other, own: 1 }, [true]]);
  });
});

it('a change that yields sets nothing to null', () => {
  const change = changeBetween({ token: 'old' }, { token: null }, undefined)!;
  const onConflict = vi.fn();
  const current = { token: 'new' };
  expect(applyChange(current, change, { yields: true, onConflict })).toBe(current);
  expect(onConflict.mock.calls).toEqual([[['token'], true]]);
});
