import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseFieldPaths } from './field-paths';
import { LocalFieldsByPath } from './local-fields';

function fieldsAt(paths: string[], defaults = {}) {
  return new LocalFieldsByPath({
    paths: parseFieldPaths('localFields', paths),
    isShared: (slice) => slice !== 'unshared',
    defaults: () => defaults,
  });
}

describe('a path', () => {
  const state = { a: { x: 1, b: { x: 2, c: { x: 3, y: 4 } } }, x: { x: 5 } };

  it.each([
    ['a.x', { a: { b: { x: 2, c: { x: 3, y: 4 } } }, x: { x: 5 } }],
    ['*.x', { a: { b: { x: 2, c: { x: 3, y: 4 } } }, x: {} }],
    ['a.*.x', { a: { x: 1, b: { c: { x: 3, y: 4 } } }, x: { x: 5 } }],
    ['a.**.x', { a: { b: { c: { y: 4 } } }, x: { x: 5 } }],
    ['**.x', { a: { b: { c: { y: 4 } } }, x: {} }],
    ['**.c.*', { a: { x: 1, b: { x: 2, c: {} } }, x: { x: 5 } }],
    ['a.**', { a: {}, x: { x: 5 } }],
    ['a.x.y', state],
  ])('%s leaves out the fields that it matches', (path, shared) => {
    expect(fieldsAt([path]).omitFrom(state)).toStrictEqual(shared);
  });

  it('goes into no list, Map, Set, instance or unshared state', () => {
    const row = { x: 1 };
    const instance = new (class Row {
      x = 1;
    })();
    const holders = { list: [row], map: new Map([['k', row]]), set: new Set([row]), instance };
    const whole = { a: holders, unshared: row };
    expect(fieldsAt(['**.x']).omitFrom(whole)).toBe(whole);
  });

  it.each(['', 'a', '**', '.a', 'a.', 'a..b', 'a. b', 'a.rows[0].b', 'a.is*', 'a.***'])(
    '"%s" is a config error that quotes it',
    (path) => {
      expect(() => fieldsAt(['a.b', path])).toThrow(
        expect.objectContaining({ code: 'config', message: expect.stringContaining(`"${path}"`) }),
      );
    },
  );
});

describe('the shared part', () => {
  it('keeps its reference when only local fields change, come or go', () => {
    const fields = fieldsAt(['**.x']);
    const rows = [1];
    const first = fields.omitFrom({ a: { x: 1, b: { rows, x: 1 } } })['a'];
    expect(fields.omitFrom({ a: { x: 2, b: { rows } } })['a']).toBe(first);
    expect(fields.omitFrom({ a: { b: { x: 3, rows } } })['a']).toBe(first);
  });

  it('is found without a look at rows that did not change', () => {
    let reads = 0;
    const counted = (target: object) =>
      new Proxy(target, { ownKeys: (object) => (reads++, Reflect.ownKeys(object)) });
    const byId = counted({ 1: counted({ x: 1 }), 2: counted({ x: 2 }) });
    const fields = fieldsAt(['**.x']);
    const own = { a: { byId, x: 1, n: 1 } };
    const shared: any = fields.omitFrom(own);
    reads = 0;
    fields.omitFrom({ a: { byId, x: 2, n: 2 } });
    const patched: any = fields.addTo({ a: { ...shared.a, n: 3 } }, own);
    expect([reads, patched.a.byId === byId]).toEqual([0, true]);
  });

  it('has no local field anywhere in a cycle', () => {
    const node: any = { x: 'secret' };
    node.self = node;
    const fields = fieldsAt(['**.x']);
    const shared: any = fields.omitFrom({ a: node });
    expect([Object.keys(shared.a), shared.a.self === shared.a]).toEqual([['self'], true]);
    expect(fields.addTo(shared, { a: node })['a']).toBe(node);
  });

  it('keeps "__proto__" as a plain key, and leaves an object with a throwing getter alone', () => {
    const broken = Object.defineProperty({}, 'bad', {
      enumerable: true,
      get: () => JSON.parse(''),
    });
    const a = Object.assign(JSON.parse('{"__proto__": {"x": 1, "y": 2}, "x": 1}'), { broken });
    const shared: any = fieldsAt(['**.x']).omitFrom({ a });
    expect(Object.entries(shared.a)[0]).toEqual(['__proto__', { y: 2 }]);
    expect(shared.a.broken).toBe(broken);
  });
});

describe('adding local fields', () => {
  it('takes them from the defaults where the window has no holder, and keeps their places', () => {
    const fields = fieldsAt(['**.x'], { a: { x: 'default', b: { x: 'inner', n: 0 } } });
    const whole = fields.addTo({ a: { b: { n: 1 }, c: { n: 2 } } }, { a: { x: 'own', b: null } });
    expect(JSON.stringify(whole)).toBe('{"a":{"x":"own","b":{"x":"inner","n":1},"c":{"n":2}}}');
  });

  it('gives none to a record with another id, and takes none from the shared state', () => {
    const whole = fieldsAt(['**.x']).addTo(
      { a: { same: { id: 1, x: 'theirs' }, other: { id: 3, x: 'theirs' } } },
      { a: { same: { id: 1, x: 'own' }, other: { id: 2, x: 'own' } } },
    );
    expect(whole).toStrictEqual({ a: { same: { id: 1, x: 'own' }, other: { id: 3 } } });
  });

  it.each(['_id', 'uuid', 'guid', 'uid', 'docId'])(
    'gives none to a record with another %s',
    (id) => {
      const own = { a: { doc: { [id]: 1, x: 'own' } } };
      const shared = { a: { doc: { [id]: 2 } } };
      expect(fieldsAt(['**.x']).addTo(shared, own)).toStrictEqual(shared);
    },
  );

  it.each(['slug', 'teamId'])('keeps them in a record whose %s is edited', (field) => {
    const own = { a: { doc: { [field]: 1, x: 'own' } } };
    const whole = fieldsAt(['**.x']).addTo({ a: { doc: { [field]: 2 } } }, own);
    expect(whole).toStrictEqual({ a: { doc: { [field]: 2, x: 'own' } } });
  });

  it('gives none to a state that has become another record', () => {
    const fields = fieldsAt(['a.x'], { a: { x: null } });
    expect(fields.addTo({ a: { id: 2 } }, { a: { id: 1, x: 'own' } })).toEqual({
      a: { id: 2, x: null },
    });
  });

  it('never changes the shared part, and gives a window its own state back', () => {
    const { node } = fc.letrec((tie) => ({
      node: fc.dictionary(
        fc.constantFrom('x', 'b', 'c'),
        fc.oneof({ maxDepth: 3 }, fc.nat(2), tie('node')),
        { noNullPrototype: true },
      ),
    }));
    const path = fc
      .array(fc.constantFrom('x', 'b', '*', '**'), { minLength: 1, maxLength: 3 })
      .map((keys) => ['a', ...keys].join('.'));
    fc.assert(
      fc.property(fc.array(path, { maxLength: 3 }), node, node, (paths, own, theirs) => {
        const fields = fieldsAt(paths);
        const shared = fieldsAt(paths).omitFrom({ a: theirs });
        expect(fieldsAt(paths).omitFrom(fields.addTo(shared, { a: own }))).toStrictEqual(shared);
        const copy = structuredClone(fields.omitFrom({ a: own }));
        expect(fields.addTo(copy, { a: own })).toStrictEqual({ a: own });
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
