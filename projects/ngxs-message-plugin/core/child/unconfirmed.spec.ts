import { describe, expect, it, vi } from 'vitest';
import {
  add,
  countOf,
  type Describe,
  NOTHING_UNCONFIRMED,
  rebase,
  resetsOf,
  seal,
  type Unconfirmed,
  writeBetween,
} from './unconfirmed';

const describeDraft: Describe = (slice, draft, value) =>
  writeBetween(slice, draft, value, undefined);

function receive(writes: Unconfirmed, state: object, lastConfirmed = 0, onConflict = vi.fn()) {
  const context = {
    describe: describeDraft,
    defaults: {},
    dropped: new Set<string>(),
    types: undefined,
    onConflict,
  };
  return rebase(
    Object.freeze(writes),
    { ...state },
    ({ number }) => number <= lastConfirmed,
    context,
  );
}

function write(writes: Unconfirmed, slices: object, resets: string[] = []) {
  const after = { ...writes.shown, ...slices };
  return add(
    Object.freeze(writes),
    {
      before: writes.shown,
      after,
      slices: Object.keys(slices),
      resets,
    },
    describeDraft,
  );
}

const rows = (ids: string) => [...ids].map((id) => ({ id }));

describe('unconfirmed writes', () => {
  it("show on top of each state of the host's, until one holds them", () => {
    const start = receive(NOTHING_UNCONFIRMED, { list: rows('a') });
    const sent = seal(write(start, { list: rows('ab') }), 1, describeDraft);
    const drafted = write(sent, { list: rows('abc') });
    const rebased = receive(drafted, { list: rows('ax') });
    expect([rebased.shown, countOf(rebased)]).toEqual([{ list: rows('axbc') }, 2]);
    const confirmed = receive(rebased, { list: rows('axb') }, 1);
    expect([confirmed.sent, countOf(confirmed)]).toEqual([[], 1]);
    expect(confirmed.shown['list']).toBe(rebased.shown['list']);
    expect([start.shown, drafted.shown]).toEqual([{ list: rows('a') }, { list: rows('abc') }]);
  });

  it('fold into one, however many there are', () => {
    let writes = receive(NOTHING_UNCONFIRMED, { count: 0 });
    for (let count = 1; count <= 100; count++) writes = write(writes, { count });
    expect(seal(writes, 1, describeDraft).sent).toEqual([
      { number: 1, count: 100, slices: [['count', [100, 0]]] },
    ]);
  });

  it('are undone when the host is done with them and its state lacks them', () => {
    const start = receive(NOTHING_UNCONFIRMED, { count: 0 });
    const sent = seal(write(start, { count: 1, own: 'new' }), 1, describeDraft);
    expect(receive(sent, sent.confirmed, 1).shown).toEqual({ count: 0 });
  });

  it("let the window's own objects stand for the host's copies once they are confirmed", () => {
    const list = rows('ab');
    const sent = seal(
      write(receive(NOTHING_UNCONFIRMED, { list: [] }), { list }),
      1,
      describeDraft,
    );
    expect(receive(sent, { list: rows('ab') }, 1).confirmed['list']).toBe(list);
  });

  it("report a draft's conflict once, and know which slices they reset", () => {
    const onConflict = vi.fn();
    const start = receive(NOTHING_UNCONFIRMED, { note: 'old', cart: rows('a') });
    const drafted = write(write(start, { note: 'own' }), { cart: [] }, ['cart']);
    const rebased = receive(drafted, { note: 'theirs', cart: rows('ab') }, 0, onConflict);
    const again = receive(rebased, { note: 'theirs', cart: rows('abc') }, 0, onConflict);
    expect([again.shown, onConflict.mock.calls]).toEqual([
      { note: 'own', cart: [] },
      [[['note'], false]],
    ]);
    expect([...resetsOf(seal(again, 1, describeDraft))]).toEqual(['cart']);
  });
});
