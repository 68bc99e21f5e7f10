import { describe, expect, it } from 'vitest';
import { connected, World } from '../test/world';
import { MAX_PENDING_ACTIONS } from './limits';

describe('a dispatch', () => {
  it('settles with its effects in the state, without waiting out debounce', () => {
    const { host, child, clock } = connected({ count: 0 }, { debounce: 60_000 });
    host.set({ count: 1 });
    clock.advance(5);
    const result = child.dispatch({ set: { count: 2 } });
    clock.advance(5);
    expect([result.status, child.state]).toEqual(['done', { count: 2 }]);
  });

  it('waits for its effects when their patch is lost', () => {
    const { world, child, clock } = connected();
    world.drop((type) => type === 'patch');
    const result = child.dispatch({ set: { count: 1 } });
    clock.advance(10);
    expect(result).toEqual({});
    clock.advance(100);
    expect([result.status, child.state]).toEqual(['done', { count: 1 }]);
  });

  it('is queued until there is a host', () => {
    const world = new World();
    const child = world.child();
    for (const order of [1, 2]) child.dispatch({ order });
    world.clock.advance(3000);
    const host = world.host({});
    world.clock.advance(10);
    expect(host.ran).toEqual([{ order: 1 }, { order: 2 }]);
  });

  it('is resent within 500 ms, then with backoff', () => {
    const { world, child, clock, network } = connected();
    child.dispatch({ hang: true });
    clock.advance(20_000);
    world.drop((type) => type === 'actions');
    network.log.length = 0;
    child.dispatch();
    clock.advance(500);
    expect(network.sent('actions').filter(({ actions }) => actions.length).length).toBe(2);
    clock.advance(7500);
    expect(network.sent('actions').length).toBeLessThan(10);
  });

  it('shares messages with the rest of its burst', () => {
    const { host, child, clock, network } = connected();
    const results = Array.from({ length: 10_000 }, (_, count) =>
      child.dispatch({ set: { count } }),
    );
    clock.advance(5);
    expect(results.every(({ status }) => status === 'done')).toBe(true);
    expect(host.ran.every(({ set }, index) => set.count === index)).toBe(true);
    expect([network.sent('actions'), network.sent('results')].map(({ length }) => length)).toEqual([
      10, 10,
    ]);
  });

  it.each([200, 10_000])('outlasts a timeout of %i ms on a living host', (dispatchTimeout) => {
    const { child, clock } = connected({}, { dispatchTimeout });
    const result = child.dispatch({ hang: true });
    clock.advance(20 * dispatchTimeout);
    expect(result).toEqual({});
  });
});

describe('a dispatch fails', () => {
  it('with timeout, surely not run, when no host comes', () => {
    const world = new World();
    const result = world.child().dispatch();
    world.clock.advance(9990);
    expect(result).toEqual({});
    world.clock.advance(10);
    expect(result.error).toMatchObject({ code: 'timeout', mayHaveRun: false });
    const host = world.host({});
    world.clock.advance(5000);
    expect(host.ran).toEqual([]);
  });

  it('with timeout when only the way to the host is cut, and later ones still run', () => {
    const { world, host, child, clock } = connected();
    const heal = world.drop((_, from) => from === child.name);
    const lost = child.dispatch({ order: 1 });
    clock.advance(10_000);
    expect(lost.error).toMatchObject({ code: 'timeout', mayHaveRun: true });
    heal();
    const later = child.dispatch({ order: 2 });
    clock.advance(5000);
    expect([later.status, host.ran]).toEqual(['done', [{ order: 2 }]]);
  });

  it('with host-lost when the host stops', () => {
    const { host, child, clock } = connected();
    const result = child.dispatch({ hang: true });
    clock.advance(5);
    host.endpoint.stop();
    clock.advance(5);
    expect(result.error).toMatchObject({ code: 'host-lost', mayHaveRun: true });
    expect([child.status, child.peers]).toEqual(['disconnected', []]);
  });

  it('with host-lost when another host follows a crash, and does not run there', () => {
    const { world, host, child, clock } = connected();
    const result = child.dispatch({ hang: true });
    clock.advance(5);
    world.crash(host);
    const next = world.host({ count: 5 });
    clock.advance(5000);
    expect([result.error.code, next.ran, child.state]).toEqual(['host-lost', [], { count: 5 }]);
  });

  it('with not-serializable and the path', () => {
    const { child } = connected();
    const { error } = child.dispatch({ order: { lines: [{ done: () => 0 }] } });
    expect(error).toMatchObject({
      code: 'not-serializable',
      path: 'order.lines[0].done',
      mayHaveRun: false,
    });
  });

  it('with limit when too many are pending', () => {
    const child = new World().child();
    for (let count = 1; count < MAX_PENDING_ACTIONS; count++) child.dispatch();
    expect(child.dispatch()).toEqual({});
    expect(child.dispatch().error).toMatchObject({ code: 'limit', mayHaveRun: false });
  });
});

describe("a handler's error", () => {
  function received(error: unknown, origin = 'https://own.test') {
    const world = new World(true);
    const host = world.host({}, { origin: 'https://own.test' });
    host.handle = (_, settle) => settle({ status: 'failed', error });
    const result = world.child({ origin }).dispatch();
    world.clock.advance(10);
    expect(result.status).toBe('failed');
    return { error: result.error, wire: JSON.stringify(world.network.log) };
  }

  it('keeps its name, message, cause and cloneable fields', () => {
    const thrown = new Error('No funds', { cause: new TypeError('inner') });
    const { error } = received(
      Object.assign(thrown, { name: 'Rejected', at: new Date(5), retry: () => 0 }),
    );
    expect(error).toMatchObject({
      name: 'Rejected',
      message: 'No funds',
      at: new Date(5),
      stack: thrown.stack,
    });
    expect(error.cause).toBeInstanceOf(TypeError);
    expect(error).not.toHaveProperty('retry');
  });

  it.each(['text', 42, null, undefined, { status: 404 }])('may be any value: %j', (thrown) => {
    expect(received(thrown).error).toEqual(thrown);
  });

  it('is described when it cannot be sent', () => {
    expect(received(() => 0).error.message).toMatch(/threw a value \(Function\)/);
  });

  it.each([
    new Error('outer', { cause: new Error('inner') }),
    { message: 'like an error', stack: new Error().stack, error: new Error('inner') },
  ])('takes no stack to another origin (%#)', (thrown) => {
    expect(received(thrown, 'https://partner.test').wire).not.toContain('actions.spec');
  });

  it('stays on the host when its child has left', () => {
    const { host, child, clock } = connected();
    host.handle = (_, settle) => clock.after(50, () => settle({ status: 'failed', error: 'late' }));
    child.dispatch();
    child.endpoint.stop();
    clock.advance(100);
    expect(host.orphans).toEqual(['late']);
  });
});

it('reports a child that is too far behind for more mirrored actions', () => {
  const { host } = connected();
  for (let count = 0; count <= 10_000; count++) {
    expect(host.errors).toHaveLength(0);
    host.endpoint.mirror({ type: 'Tick', fields: {} }, { status: 'done' }, () => true);
  }
  expect(host.errors).toMatchObject([{ code: 'limit' }]);
});
