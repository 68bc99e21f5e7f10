import { describe, expect, it } from 'vitest';
import { connected } from '../test/world';
import { decode } from './values/decode';
import { encode } from './values/encode';

function detached<T extends ArrayBuffer | ArrayBufferView>(value: T) {
  const buffer = ArrayBuffer.isView(value) ? (value.buffer as ArrayBuffer) : value;
  structuredClone(buffer, { transfer: [buffer] });
  return value;
}

function revoked(target: object) {
  const { proxy, revoke } = Proxy.revocable(target, {});
  revoke();
  return proxy;
}

const refuse = () => {
  throw new Error('Blocked');
};

const ODD: Record<string, () => unknown> = {
  'a detached buffer': () => detached(new ArrayBuffer(1)),
  'a view of one': () => detached(new Uint8Array(1)),
  'a DataView of one': () => detached(new DataView(new ArrayBuffer(1))),
  'a revoked proxy': () => revoked({}),
  'a revoked proxy of a list': () => revoked([]),
  'a window of another origin': () => new Proxy(Object.create(null), { get: refuse, has: refuse }),
  'a list whose item throws': () => Object.defineProperty([1], 0, { get: refuse }),
  'a proxy of a Map': () => new Proxy(new Map(), {}),
  'a date in name alone': () => ({ __proto__: { [Symbol.toStringTag]: 'Date' } }),
  'an error whose message throws': () =>
    Object.defineProperty(new Error(), 'message', { get: refuse }),
};

describe.each(Object.entries(ODD))('%s', (_, odd) => {
  it('is left out of the state and reported once, for a child that is there and one that joins', () => {
    const { world, host, child, clock } = connected({
      slice: { odd: {}, rows: [{ id: 1 }] },
      count: 0,
    });
    for (const count of [1, 2]) {
      host.set({ slice: { odd: odd(), rows: [odd(), { id: 1 }] }, count });
      clock.advance(200);
    }
    const late = world.child();
    clock.advance(10);
    for (const { state, errors } of [child, late]) {
      expect([state, errors]).toStrictEqual([
        { slice: { rows: [undefined, { id: 1 }] }, count: 2 },
        [],
      ]);
    }
    expect(host.errors.map(({ code, path }) => `${code} ${path}`)).toEqual([
      'not-serializable slice.odd',
      'not-serializable slice.rows[0]',
    ]);
  });

  it('fails an action with its path, and settles one whose handler throws it', () => {
    const { host, child, clock } = connected();
    expect(child.dispatch({ odd: odd() }).error).toMatchObject({
      code: 'not-serializable',
      path: 'odd',
    });
    host.handle = (_, settle) => settle({ status: 'failed', error: odd() });
    const failed = child.dispatch();
    clock.advance(10);
    expect(failed.error.message).toContain('cannot be sent');
  });
});

describe('a value that goes bad after it was sent', () => {
  it('does not stop the patches that follow', () => {
    const buffer = new ArrayBuffer(1);
    const { host, child, clock } = connected({ slice: { buffer } });
    detached(buffer);
    host.set({ slice: { buffer: new ArrayBuffer(2) } });
    clock.advance(200);
    expect([child.state.slice.buffer.byteLength, host.errors]).toEqual([2, []]);
  });

  it("does not stop a child's resync when it is the child's own copy", () => {
    const { world, host, child, clock } = connected({ buffer: new ArrayBuffer(1), count: 0 });
    detached(child.state.buffer);
    world.drop((type) => type === 'patch');
    host.set({ count: 1 });
    clock.advance(1200);
    expect([child.state, child.errors]).toEqual([host.state, []]);
  });

  it('leaves old and new children with the same state, though it was once found clean', () => {
    const buffer = new ArrayBuffer(1);
    const { world, host, child, clock } = connected({ slice: { buffer }, run: () => 0, count: 0 });
    host.set({ count: 1 });
    clock.advance(200);
    detached(buffer);
    const late = world.child();
    clock.advance(1200);
    expect([child.state, late.state]).toStrictEqual(Array(2).fill({ slice: {}, count: 1 }));
  });
});

it('leaves out what this browser cannot rebuild, and keeps its place for later patches', () => {
  const { world, host, child, clock, network } = connected({
    kept: {},
    slice: { patterns: new Map() },
  });
  const { kept } = child.state;
  const heal = world.drop((type) => type === 'patch');
  host.set({
    slice: {
      patterns: new Map<string, unknown>([
        ['new', /a/],
        ['old', 1],
      ]),
    },
  });
  clock.endTask();
  const [patch] = network.sent('patch');
  const json = patch.delta.json.replace('["a",""]', '["a","future"]');
  network.inject(host.name, child.name, { ...patch, delta: { json } });
  heal();
  host.set({ slice: { patterns: new Map([...host.state.slice.patterns, ['old', 2]]) } });
  clock.advance(200);
  expect(child.state.slice.patterns).toEqual(new Map([['old', 2]]));
  expect(child.state.kept).toBe(kept);
  expect(child.errors).toMatchObject([{ code: 'not-serializable', path: 'slice.patterns.new' }]);
  expect(network.sent('snapshot')).toEqual([]);
});

it('sends the items of a list that has a toJSON', () => {
  const list = Object.assign([1], { toJSON: () => 'text' });
  expect(decode(encode({ list }, false))).toStrictEqual({ list: [1] });
});

describe('an error keeps its meaning', () => {
  const errorsWith = (text: string) => ({
    aborted: new DOMException(text, 'AbortError'),
    syntax: new DOMException(text, 'SyntaxError'),
    all: new AggregateError([new RangeError(text), new DOMException(text, 'TimeoutError')], text),
  });
  function expectErrors({ aborted, syntax, all }: any, message: string) {
    for (const one of [aborted, syntax, all.errors[1]]) expect(one).toBeInstanceOf(DOMException);
    expect([aborted.name, aborted.code, aborted.message, syntax.code]).toEqual([
      'AbortError',
      20,
      message,
      12,
    ]);
    expect(structuredClone(aborted).message).toBe(message);
    expect(all).toBeInstanceOf(AggregateError);
    expect([Object.keys(all), all.errors[0]]).toEqual([[], new RangeError(message)]);
  }

  it('in a snapshot, a patch and a resync', () => {
    const { world, host, child, clock } = connected(errorsWith('one'));
    expectErrors(child.state, 'one');
    host.set(errorsWith('two'));
    clock.advance(200);
    expectErrors(child.state, 'two');
    world.drop((type) => type === 'patch');
    host.set(errorsWith('three'));
    clock.advance(1200);
    expectErrors(child.state, 'three');
  });

  it('in an action, and when it is thrown', () => {
    const { host, child, clock } = connected();
    host.handle = (fields, settle) =>
      settle({ status: 'failed', error: new Error('', { cause: fields }) });
    const failed = child.dispatch(errorsWith('one'));
    clock.advance(10);
    expectErrors(host.ran[0], 'one');
    expectErrors(failed.error.cause, 'one');
  });

  it('in an action, without its parts that cannot be sent, which nothing else may have', () => {
    const { host, child, clock } = connected();
    const error = Object.assign(new Error('Offline'), { status: 0, retry: () => 0 });
    child.dispatch({ payload: [error] });
    const form = child.dispatch({ error, form: { name: 'A', message: 'B', onDone: () => 0 } });
    clock.advance(10);
    expect(host.ran).toMatchObject([{ payload: [{ message: 'Offline', status: 0 }] }]);
    expect(form.error).toMatchObject({ code: 'not-serializable', path: 'form.onDone' });
  });
});
