import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { anyValue, canonical, deepFreeze, jsonValue, RUNS } from '../../test/arbitraries';
import { MAX_DEPTH, MAX_MESSAGE_SIZE } from '../limits';
import { decode } from './decode';
import { encode } from './encode';
import { type Omission, prune } from './prune';

const nested = (depth: number) => Array.from({ length: depth }).reduce((next) => ({ next }), 0);

function pruned(value: unknown, clones = true) {
  const omissions: Omission[] = [];
  const result: any = prune(value, { clones, onOmit: (one) => omissions.push(one) });
  return { result, omissions, paths: omissions.map(({ path }) => path) };
}

describe('a payload', () => {
  it.each([
    ['JSON', false, (payload: any) => JSON.parse(JSON.stringify(payload))],
    ['structured clone', true, structuredClone],
  ])('carries every kind of value over %s', (_, clones, carry) => {
    const property = fc.property(anyValue, (value) => {
      expect(canonical(decode(carry(encode(deepFreeze(value), clones))))).toEqual(canonical(value));
    });
    fc.assert(property, RUNS);
  });

  it('is plain JSON for plain JSON', () => {
    const property = fc.property(jsonValue, (value) => {
      const tree = JSON.parse(JSON.stringify(value));
      expect(encode(tree, false)).toEqual({ json: JSON.stringify(tree) });
    });
    fc.assert(property, RUNS);
  });

  it('keeps cycles and shared objects', () => {
    const node: any = { map: new Map(), list: [] };
    node.map.set(node, node.list);
    const copy: any = decode(encode(node, false));
    expect(copy.map.get(copy)).toBe(copy.list);
  });

  it('takes the own fields of an instance, not its toJSON', () => {
    class Money {
      cents = 5;
      toJSON() {
        return '0.05';
      }
    }
    expect(decode(encode([new Money()], false))).toStrictEqual([{ cents: 5 }]);
  });

  it.each([true, false])('holds neither a stack nor the bytes outside a view', (clones) => {
    const view = new Uint8Array([9, 1, 9]).subarray(1, 2);
    const payload = encode({ view, error: new Error('failed') }, clones);
    expect(payload.json).not.toContain('codec.spec');
    expect([...new Uint8Array((decode(payload) as any).view.buffer)]).toEqual([1]);
  });

  it('carries a Blob where the transport clones', async () => {
    const { blob }: any = decode(structuredClone(encode({ blob: new Blob(['text']) }, true)));
    expect(await blob.text()).toBe('text');
  });

  it('has a size limit', () => {
    expect(() => encode(new Uint8Array(MAX_MESSAGE_SIZE), true)).toThrow(/over the limit/);
  });

  it.each([
    ['{', /JSON/],
    ['{"$":"Function"}', /unknown kind/],
    ['{"$":"binary","v":["Function",""]}', /unknown binary type/],
    ['{"$":"ref","v":"__proto__"}', /dangling/],
    ['['.repeat(100_000) + ']'.repeat(100_000), /levels deep/],
  ])('is refused when malformed (%#)', (json, reason) => {
    expect(() => decode({ json })).toThrow(reason);
  });
});

describe('prune', () => {
  it('returns sendable values as they are', () => {
    fc.assert(
      fc.property(anyValue, (value) => void expect(pruned(value).result).toBe(value)),
      RUNS,
    );
  });

  it('leaves out what cannot be sent, and names each path', () => {
    const kept = { a: 1 };
    const { result, paths } = pruned({
      kept,
      rows: [{ id: 1, onClick: () => 0 }, Symbol(), 3],
      'odd key': { promise: Promise.resolve(), weak: new WeakMap() },
      map: new Map<string, unknown>([['x', () => 0]]),
      broken: {
        get value() {
          throw new Error();
        },
      },
    });
    expect(result).toStrictEqual({
      kept,
      rows: [{ id: 1 }, undefined, 3],
      'odd key': {},
      map: new Map(),
    });
    expect(result.kept).toBe(kept);
    expect(paths).toEqual([
      'rows[0].onClick',
      'rows[1]',
      '["odd key"].promise',
      '["odd key"].weak',
      'map.x',
      'broken',
    ]);
  });

  it('leaves out a Blob only where the transport cannot clone', () => {
    expect(pruned({ blob: new Blob() }, true).paths).toEqual([]);
    expect(pruned({ blob: new Blob() }, false).paths).toEqual(['blob']);
  });

  it('leaves no way back to a faulty object through a cycle', () => {
    const parent: any = { child: {}, run: () => 0 };
    parent.child.parent = parent;
    const { result } = pruned(parent);
    expect(result.child.parent).toBe(result);
    expect(result).not.toHaveProperty('run');
  });

  it('cuts at the depth limit, also when it knows the subtree from higher up', () => {
    const clean = new WeakMap();
    const deepest = nested(MAX_DEPTH);
    expect(prune(deepest, { clones: true, clean })).toBe(deepest);
    expect(prune([deepest], { clones: true, clean })).not.toEqual([deepest]);
    expect(pruned(nested(100_000)).omissions).toMatchObject([{ code: 'limit' }]);
  });
});
