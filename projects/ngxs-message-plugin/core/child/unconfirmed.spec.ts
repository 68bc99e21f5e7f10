import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { ABSENT, applySliceWrite } from '../merge/slice-write';
import {
  add,
  countOf,
  type Describe,
  describeDraft,
  NO_DRAFT,
  NOTHING_UNCONFIRMED,
  rebase,
  type Unconfirmed,
  writeBetween,
} from './unconfirmed';

const describeSlice: Describe = (slice, draft, value) =>
  writeBetween(slice, draft, value, undefined);

function receive(writes: Unconfirmed, state: object, lastConfirmed = 0, onConflict = vi.fn()) {
  const context = {
    describe: describeSlice,
    defaults: {},
    dropped: new Set<string>(),
    types: undefined,
    onConflict,
  };
  return rebase(
    Object.freeze(writes),
    { ...state },
    writes.sent.filter(({ number }) => number > lastConfirmed),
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
      reset: { slices: resets },
    },
    describeSlice,
  );
}

function seal(writes: Unconfirmed) {
  const slices = describeDraft(writes, describeSlice);
  const entry = { by: 'writer', number: 1, count: writes.draft.count, slices };
  return { ...writes, sent: [entry], draft: NO_DRAFT };
}

const rows = (ids: string) => [...ids].map((id) => ({ id }));

describe('unconfirmed writes', () => {
  it("show on top of each state of the host's, until one holds them", () => {
    const start = receive(NOTHING_UNCONFIRMED, { list: rows('a') });
    const sent = seal(write(start, { list: rows('ab') }));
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
    expect(seal(writes).sent).toEqual([
      {
        by: 'writer',
        number: 1,
        count: 100,
        slices: [{ kind: 'edit', slice: 'count', change: [100, 0] }],
      },
    ]);
  });

  it('are undone when the host is done with them and its state lacks them', () => {
    const start = receive(NOTHING_UNCONFIRMED, { count: 0 });
    const sent = seal(write(start, { count: 1, own: 'new' }));
    expect(receive(sent, sent.confirmed, 1).shown).toEqual({ count: 0 });
  });

  it("let the window's own objects stand for the host's copies once they are confirmed", () => {
    const list = rows('ab');
    const sent = seal(write(receive(NOTHING_UNCONFIRMED, { list: [] }), { list }));
    expect(receive(sent, { list: rows('ab') }, 1).confirmed['list']).toBe(list);
  });

  it("report a draft's conflict once, and keep its resets", () => {
    const onConflict = vi.fn();
    const start = receive(NOTHING_UNCONFIRMED, { note: 'old', cart: rows('a') });
    const drafted = write(write(start, { note: 'own' }), { cart: [] }, ['cart']);
    const rebased = receive(drafted, { note: 'theirs', cart: rows('ab') }, 0, onConflict);
    const again = receive(rebased, { note: 'theirs', cart: rows('abc') }, 0, onConflict);
    expect([again.shown, onConflict.mock.calls]).toEqual([
      { note: 'own', cart: [] },
      [[['note'], false]],
    ]);
  });
});

describe('what a window removes and then makes anew', () => {
  const ann = { name: 'Ann' };
  const bob = { name: 'Bob' };
  const HOLDERS: [string, (user?: object) => object][] = [
    ['a field that was null', (user) => ({ user: user ?? null })],
    ['a field that was missing', (user) => (user ? { user } : {})],
    ['an entry of a Map', (user) => new Map(user && [['a', user]])],
    ['a row', (user) => (user ? [{ id: 1, ...user }] : [])],
    ['a field of a row', (user) => [{ id: 1, user }]],
  ];

  /** What the host makes of the draft. */
  function merged(writes: Unconfirmed, hostValue: unknown) {
    const [sliceWrite] = seal(writes).sent[0].slices;
    return applySliceWrite(hostValue, sliceWrite, { defaults: ABSENT, mayBeDropped: false });
  }

  it.each(HOLDERS)('gets no edit of the old one, in %s', (_, hold) => {
    const pause = fc.record({ writes: fc.constantFrom(0, 1, 140), rebases: fc.boolean() });
    const property = fc.property(pause, pause, (...pauses) => {
      const slice = (user?: object, count = 0) => ({ slice: { held: hold(user), count } });
      let writes = receive(NOTHING_UNCONFIRMED, slice(ann));
      let count = 0;
      [undefined, bob].forEach((user, step) => {
        writes = write(writes, slice(user, count));
        for (let n = 0; n < pauses[step].writes; n++) {
          writes = write(writes, {
            slice: { ...(writes.shown['slice'] as object), count: ++count },
          });
        }
        if (pauses[step].rebases) writes = receive(writes, slice({ ...ann, email: step }));
      });
      expect(merged(writes, slice({ ...ann, phone: '555' }).slice)).toEqual(
        slice(bob, count).slice,
      );
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it.each(HOLDERS)('stands if another window has removed the old one too, in %s', (_, hold) => {
    const start = receive(NOTHING_UNCONFIRMED, { slice: hold(ann) });
    const writes = write(write(start, { slice: hold() }), { slice: hold(bob) });
    expect(merged(writes, hold())).toEqual(hold(bob));
  });

  it('is not what a window edits twice', () => {
    const start = receive(NOTHING_UNCONFIRMED, { user: ann });
    const writes = write(write(start, { user: { name: 'B' } }), { user: bob });
    expect(merged(writes, { ...ann, phone: '555' })).toEqual({ ...bob, phone: '555' });
  });

  it('is remembered with a bounded number of values, and few comparisons', () => {
    const describeSpy = vi.fn(describeSlice);
    let writes = receive(NOTHING_UNCONFIRMED, { count: 0 });
    for (let count = 1; count <= 1000; count++) {
      const after = { count: count % 2 ? null : count };
      const edit = { before: writes.shown, after, slices: ['count'], reset: { slices: [] } };
      writes = add(writes, edit, describeSpy);
    }
    expect(writes.draft.slices.get('count')?.history.steps.length).toBeLessThan(130);
    expect(describeSpy.mock.calls.length).toBeLessThan(20);
  });

  it('costs a run of plain edits no comparison, and keeps two of its values', () => {
    const describeSpy = vi.fn(describeSlice);
    let table = [...'abc'].map((id) => ({ id, price: 0 }));
    let writes = receive(NOTHING_UNCONFIRMED, { table });
    for (let price = 1; price <= 1000; price++) {
      table = table.with(price % 3, { ...table[price % 3], price });
      const edit = {
        before: writes.shown,
        after: { table },
        slices: ['table'],
        reset: { slices: [] },
      };
      writes = add(writes, edit, describeSpy);
    }
    expect(writes.draft.slices.get('table')?.history.steps).toHaveLength(2);
    expect(describeSpy).not.toHaveBeenCalled();
  });
});
