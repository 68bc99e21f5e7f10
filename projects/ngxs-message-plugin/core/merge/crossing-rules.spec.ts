import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cross, crossBothWays, type Writes } from '../../test/cross';
import { type Random, seededRandom } from '../../test/random';

const SEEDED = { seed: 1, numRuns: 300 };

function forSeeds(check: (random: Random) => void): void {
  fc.assert(
    fc.property(fc.noShrink(fc.integer()), (seed) => check(seededRandom(seed))),
    SEEDED,
  );
}

const rows = (ids: string) => [...ids].map((id) => ({ id, title: `card ${id}` }));
const set = (patch: object) => (state: any) => ({ ...state, ...patch });
const update = (key: string, change: (value: any) => unknown) => (state: any) => ({
  ...state,
  [key]: change(state[key]),
});
const append =
  (...added: unknown[]) =>
  (list: unknown[]) => [...list, ...added];
const listOf = <T>(length: number, row: (n: number) => T) =>
  Array.from({ length }, (_, n) => row(n));

/** In both orders of arrival the result is this one, and `conflict` is reported or not. */
function expectBothWays(
  base: unknown,
  one: Writes,
  other: Writes,
  result: unknown,
  isReported: boolean,
) {
  for (const outcome of crossBothWays(base, one, other)) {
    expect(outcome.result).toEqual(result);
    expect(outcome.conflicts.length > 0).toBe(isReported);
  }
}

/** In both orders of arrival the later write's state stands whole, and `conflict` is reported. */
function expectLaterWins(
  base: unknown,
  one: (state: any) => unknown,
  other: (state: any) => unknown,
) {
  expect(cross(base, one, other).result).toEqual(other(base));
  expect(cross(base, other, one).result).toEqual(one(base));
  for (const { conflicts } of crossBothWays(base, one, other)) expect(conflicts).not.toEqual([]);
}

describe('an object with another id', () => {
  const addRole = update('user', update('roles', append('admin')));

  it.each(['id', '_id', 'uuid', 'guid', 'userId', 'sku', 'slug', 'key'])(
    'in %s gets no edit that was meant for the old one',
    (field) => {
      const user = { [field]: 'b', name: 'Bob', roles: [] };
      const base = { user: { [field]: 'a', name: 'Ann', roles: [] } };
      expectBothWays(base, set({ user }), addRole, { user }, true);
    },
  );

  it('is untouched by any edit, wherever it stands', () => {
    const holders: ((value: unknown) => unknown)[] = [
      (value) => value,
      (value) => ({ a: { b: value } }),
      (value) => new Map([['current', value]]),
      (value) => [{ id: 7, owner: value }],
    ];
    forSeeds((random) => {
      const record = (id: number) => ({
        id,
        a: random.below(2),
        tags: listOf(random.below(3), String),
      });
      const [old, other] = [record(1), record(2)];
      const edited = random.pick<object>([{ a: 5 }, { added: true }, { tags: [...old.tags, 'x'] }]);
      const hold = random.pick(holders);
      expectBothWays(
        hold(old),
        () => hold(other),
        () => hold({ ...old, ...edited }),
        hold(other),
        true,
      );
    });
  });

  it.each([
    ['gets its first id', { id: null }, { id: 1 }],
    ['gets a new slug', { slug: 'a' }, { slug: 'b' }],
    ['refers to another record', { teamId: 1 }, { teamId: 2 }],
    ['gets another status', { status: 'open' }, { status: 'done', doneAt: 5 }],
  ])('is not one that %s', (_, before, after) => {
    const base = { user: { ...before, name: 'Ann', roles: [] } };
    const user = { ...after, name: 'Ann', roles: ['admin'] };
    expectBothWays(base, update('user', set(after)), addRole, { user }, false);
  });

  it('may be another variant of a tagged union', () => {
    const payment = { type: 'paypal', email: 'a@example.com' };
    const base = { payment: { type: 'card', number: '4242' } };
    expectBothWays(base, set({ payment }), update('payment', set({ cvc: '1' })), { payment }, true);
  });
});

describe('a list that a write replaced', () => {
  const CONTAINERS: [string, (ids: string[]) => unknown][] = [
    ['rows with an id', (ids) => ids.map((id) => ({ id }))],
    ['rows with no id', (ids) => ids.map((title) => ({ title }))],
    ['plain values', (ids) => ids],
    ['a Set', (ids) => new Set(ids)],
    ['a Map', (ids) => new Map(ids.map((id) => [id, { id }]))],
    ['a dictionary', (ids) => Object.fromEntries(ids.map((id) => [id, { id }]))],
  ];

  it.each(CONTAINERS)('ends as one of two pages of %s', (_, make) => {
    forSeeds((random) => {
      const page = (name: string) => make(listOf(2 + random.below(4), (n) => name + n));
      expectLaterWins({ items: page('a') }, set({ items: page('b') }), set({ items: page('c') }));
    });
  });

  it('stays with its query, whatever the results of the searches have in common', () => {
    const all = rows('abcdef');
    forSeeds((random) => {
      const search = (query: string) => {
        const found = all.filter(() => random.chance(0.4));
        return { query, found, total: found.length };
      };
      const [base, cat, dog] = ['', 'cat', 'dog'].map(search);
      expectLaterWins(base, set(cat), set(dog));
    });
  });

  it('ends as one of two fetches that each bring a part of it', () => {
    expectLaterWins(
      { items: rows('abcd') },
      set({ items: rows('ab') }),
      set({ items: rows('cd') }),
    );
  });

  it('is not one from which a deep copy has lost one row', () => {
    const [one, other] = [set({ items: rows('bc') }), set({ items: rows('ab') })];
    expectBothWays({ items: rows('abc') }, one, other, { items: rows('b') }, false);
  });

  it('gets no row from a fetch that brings most of the old list again', () => {
    const items = rows('xy');
    const refetch = set({ items: rows('abcdf') });
    expectBothWays({ items: rows('abcde') }, set({ items }), refetch, { items }, true);
  });

  it('stays with its query when it stands in a response', () => {
    forSeeds((random) => {
      const search = (q: string) => {
        const found = rows('abcdef').filter(() => random.chance(0.3));
        return { params: { q }, data: { rows: found, total: found.length } };
      };
      const [base, cat, dog] = ['', 'cat', 'dog'].map(search);
      expectLaterWins(base, set(cat), set(dog));
    });
  });

  it('takes the ids of an entity map along', () => {
    const load = (ids: string) => ({
      ids: [...ids],
      entities: Object.fromEntries(rows(ids).map((row) => [row.id, row])),
    });
    expectLaterWins(load('abc'), set(load('axy')), set(load('bz')));
  });

  it('gets no further page of the query that it replaced', () => {
    const base = { query: 'cat', page: 1, items: rows('ab') };
    const dog = { query: 'dog', page: 1, items: rows('xy') };
    const loadMore = (state: any) => ({
      ...state,
      page: 2,
      items: [...state.items, ...rows('cd')],
    });
    expectBothWays(base, set(dog), loadMore, dog, true);
  });

  it.each<[string, object, Writes, Writes, string]>([
    [
      'a row to an empty list',
      { items: [] },
      set({ items: rows('a'), selectedId: 'a' }),
      set({ items: rows('b') }),
      'ab',
    ],
    [
      'rows in several writes',
      { filter: 'all', items: rows('a') },
      [set({ filter: 'open' }), update('items', append(...rows('b')))],
      [
        set({ filter: 'done' }),
        set({ items: [] }),
        update('items', append(...rows('c'))),
        update('items', append(...rows('d'))),
      ],
      'bcd',
    ],
    [
      'a page',
      { page: 1, items: rows('ab') },
      [set({ page: 2 }), update('items', append(...rows('cd')))],
      (state) => ({ page: 2, items: [...state.items, ...rows('cde')] }),
      'abcde',
    ],
    [
      'rows to a deep copy',
      { items: rows('ab') },
      set({ items: rows('abc') }),
      set({ items: rows('abd') }),
      'abcd',
    ],
  ])('is not one where each window adds %s', (_, base, one, other, ids) => {
    for (const { result } of crossBothWays(base, one, other)) {
      expect(result.items.map(({ id }: any) => id).sort()).toEqual([...ids]);
    }
  });

  it('may have been empty, and then both lists stay, with a conflict', () => {
    const outcome = cross(
      [],
      () => rows('ab'),
      () => rows('cd'),
    );
    expect(outcome).toEqual({ result: rows('abcd'), conflicts: ['won '] });
  });
});

describe('a row that moves to another list', () => {
  const LISTS: [string, (cards: any[]) => unknown][] = [
    ['arrays', (cards) => cards],
    ['dictionaries', (cards) => Object.fromEntries(cards.map((card) => [card.id, card]))],
    ['Maps', (cards) => new Map(cards.map((card) => [card.id, card]))],
  ];

  describe.each(LISTS)('among %s', (_, make) => {
    const [card, other] = rows('ab');
    const renamed = { ...card, title: 'renamed' };
    const board = (todo: any[], doing: any[] = [], done: any[] = []) => ({
      todo: make([...todo, other]),
      doing: make(doing),
      done: make(done),
    });
    const base = board([card]);
    const start = () => board([], [card]);

    it('ends where the later move put it', () => {
      expectLaterWins(base, start, () => board([], [], [card]));
    });

    it("has the other write's edit", () => {
      expectBothWays(base, start, () => board([renamed]), board([], [renamed]), false);
    });

    it('stays deleted', () => {
      expectBothWays(base, start, () => board([]), board([]), true);
    });

    it('is followed when its whole list moves', () => {
      const finishAll = ({ todo, doing }: any) => ({ todo: make([]), doing, done: todo });
      const finished = (...cards: any[]) => ({ ...board([], [], cards), todo: make([]) });
      expectBothWays(base, finishAll, () => board([renamed]), finished(renamed, other), false);
      expectBothWays(base, finishAll, () => board([]), finished(other), true);
    });
  });

  it.each(['email', 'code', 'symbol', 'isbn', 'url'])('may be known by its %s', (field) => {
    const [row, other] = ['a', 'b'].map((key) => ({ [field]: key, level: 1 }));
    const edited = { ...row, level: 2 };
    const lists = (x: object[], y: object[] = [], z: object[] = []) => ({ x: [...x, other], y, z });
    const move = () => lists([], [row]);
    expectLaterWins(lists([row]), move, () => lists([], [], [row]));
    expectBothWays(lists([row]), move, () => lists([edited]), lists([], [edited]), false);
    expectBothWays(lists([row]), move, () => lists([]), lists([]), true);
  });

  it('is not confused with a row of the same id in another list', () => {
    const base = { all: rows('ab'), starred: rows('a') };
    const unstar = set({ starred: [] });
    const rename = set({ starred: [{ id: 'a', title: 'renamed' }] });
    expectBothWays(base, unstar, unstar, unstar(base), false);
    expect(cross(base, unstar, rename)).toEqual({
      result: unstar(base),
      conflicts: ['lost starred[0]'],
    });
  });

  it('stays where it was if its new list has been deleted', () => {
    const [card] = rows('a');
    const base = { todo: [card], done: [] };
    const outcome = cross(
      base,
      () => ({ todo: [card] }),
      () => ({ todo: [], done: [card] }),
    );
    expect(outcome.result).toEqual({ todo: [card] });
  });

  /** For each node, the index of its parent. The root is -1. */
  type Parents = number[];
  const childrenOf = (parents: Parents, parent: number) =>
    [...parents.keys()].filter((node) => parents[node] === parent);

  function moveOne(parents: Parents, random: Random): Parents {
    const node = random.below(parents.length);
    const isBeneath = (other: number): boolean =>
      other === node || (other >= 0 && isBeneath(parents[other]));
    return parents.with(
      node,
      random.pick([-1, ...parents.keys()].filter((other) => !isBeneath(other))),
    );
  }

  const nest = (parents: Parents, parent: number, hasList: (id: number) => boolean): any[] =>
    childrenOf(parents, parent).map((id) => {
      const children = nest(parents, id, hasList);
      return hasList(id) || children.length > 0
        ? { id, name: `n${id}`, children }
        : { id, name: `n${id}` };
    });
  const nested = (nodes: any[] = []): number[] =>
    nodes.flatMap(({ id, children }) => [id, ...nested(children)]);

  const TREES: [string, (parents: Parents, base: Parents) => unknown, (tree: any) => number[]][] = [
    ['nested nodes', (parents) => nest(parents, -1, () => true), nested],
    [
      'nested nodes whose leaves have no list',
      (parents, base) => nest(parents, -1, (id) => base.includes(id)),
      nested,
    ],
    [
      'nodes that name their parent',
      (parents) => parents.map((parent, id) => ({ id, parentId: parent < 0 ? null : parent })),
      function beneath(tree: any[], parent: number | null = null): number[] {
        return tree
          .filter(({ parentId }) => parentId === parent)
          .flatMap(({ id }) => [id, ...beneath(tree, id)]);
      },
    ],
    [
      'nodes that list their children',
      (parents) =>
        Object.fromEntries(
          [-1, ...parents.keys()].map((id) => [id, { id, childIds: childrenOf(parents, id) }]),
        ),
      function beneath(tree: any, parent = -1): number[] {
        return tree[parent].childIds.flatMap((id: number) => [id, ...beneath(tree, id)]);
      },
    ],
  ];

  it.each(TREES)('leaves each node once in a tree of %s', (_, make, nodesOf) => {
    forSeeds((random) => {
      const base = listOf(2 + random.below(6), (node) => random.below(node + 1) - 1);
      const [one, other] = [0, 1].map(() => {
        const first = moveOne(base, random);
        const versions = random.chance(0.5) ? [first] : [first, moveOne(first, random)];
        return versions.map((parents) => () => make(parents, base));
      });
      const { result } = cross(make(base, base), one, other);
      expect(nodesOf(result).sort()).toEqual([...base.keys()]);
    });
  });
});

describe('the key of a row', () => {
  it.each([[[]], [[{ productId: 1, quantity: 1 }]]])(
    'may be the product of a line in %j',
    (base) => {
      const addLine = (quantity: number) => append({ productId: 9, quantity });
      expectLaterWins(base, addLine(1), addLine(2));
      expectBothWays(base, addLine(1), addLine(1), addLine(1)(base), false);
    },
  );

  it('may be the id of a product that the line holds whole', () => {
    const line = (id: number, qty: number, price = 5) => ({ product: { id, price }, qty });
    const second = line(2, 1);
    const base = [line(1, 1), second];
    const setFirst = (first: object) => () => [first, second];
    expectLaterWins(base, append(line(3, 1)), append(line(3, 2)));
    const remove = () => [second];
    for (const { result } of crossBothWays(base, setFirst(line(1, 4)), remove)) {
      expect(result).toEqual([second]);
    }
    const both = [line(1, 4, 6), second];
    expectBothWays(base, setFirst(line(1, 4)), setFirst(line(1, 1, 6)), both, false);
  });

  it('may be its first field, so two new rows that share it both stay, with a conflict', () => {
    forSeeds((random) => {
      const base = listOf(2 + random.below(4), (n) => ({ room: `r${n}`, degrees: n }));
      const [cold, warm] = [16, 22].map((degrees) => ({ room: 'hall', degrees }));
      const outcome = cross(base, append(cold), append(warm));
      expect(outcome.result).toEqual([...base, cold, warm]);
      expect(outcome.conflicts).toHaveLength(1);
      expect(cross(base, append(cold), append({ ...warm, room: 'attic' })).conflicts).toEqual([]);
    });
  });

  it.each(['from', 'author'])('is not the %s of a message', (field) => {
    const message = (sender: string, text: string) => ({ [field]: sender, text });
    const base = [message('Ann', 'a'), message('Bob', 'b')];
    const [one, other] = [message('Cy', 'c'), message('Cy', 'd')];
    const result = [...base, one, other];
    expect(cross(base, append(one), append(other))).toEqual({ result, conflicts: [] });
  });

  it('is not an id that several rows share', () => {
    const variants = [1, 2].flatMap((id) =>
      ['S', 'M', 'L'].map((size) => ({ id, size, quantity: 1 })),
    );
    forSeeds((random) => {
      const base = variants.filter((_, at) => at < 2 || random.chance(0.6));
      const sharing = base.filter(({ id }) => id === 1);
      const [removed, edited] = [random.pick(sharing), random.pick(sharing)];
      const remove = (lines: any[]) => lines.filter((line) => line !== removed);
      const edit = (lines: any[]) =>
        lines.map((line) => (line === edited ? { ...line, quantity: 3 } : line));
      for (const { result } of crossBothWays(base, remove, edit))
        expect(result).toEqual(edit(remove(base)));
    });
  });
});

describe('a list whose length neither write changed', () => {
  const days = (...numbers: number[]) => ({ range: numbers.map((day) => new Date(2024, 0, day)) });

  it('may be a range, which stays one of the two', () => {
    expectLaterWins(
      days(1, 5),
      () => days(5, 9),
      () => days(2, 3),
    );
    expectBothWays(
      days(1, 5),
      () => days(5, 9),
      () => days(1, 7),
      days(5, 9),
      true,
    );
    expectBothWays(
      days(1, 5),
      () => days(2, 5),
      () => days(1, 7),
      days(2, 7),
      false,
    );
  });

  it('may hold the latest few, and drops the oldest', () => {
    const visit = (page: string) => (recent: string[]) => [page, ...recent].slice(0, 3);
    expect(cross(['a', 'b', 'c'], visit('x'), visit('y')).result).toEqual(['y', 'x', 'a']);
  });

  it.each<[string, (n: number) => unknown]>([
    ['numbers', (n) => n],
    ['rows with an id', (id) => ({ id })],
    ['rows with no key', (n) => ({ at: [n] })],
  ])('keeps its length, with %s', (_, row) => {
    const pool = listOf(7, row);
    forSeeds((random) => {
      const length = 1 + random.below(5);
      const [base, one, other] = listOf(3, () => listOf(length, () => random.pick(pool)));
      expect(
        cross(
          base,
          () => one,
          () => other,
        ).result,
      ).toHaveLength(length);
    });
  });
});
