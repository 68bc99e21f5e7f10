import { describe, expect, it, vi } from 'vitest';
import { connected, World } from '../test/world';
import { MAX_DEPTH } from './limits';

describe('debounce', () => {
  it('sends the first change at the end of the task, with no timer', () => {
    const { host, clock, network } = connected();
    host.set({ count: 1 });
    host.set({ count: 2 });
    clock.endTask();
    expect(network.sent('patch')).toMatchObject([{ delta: { json: '{"count":[0,2]}' } }]);
  });

  it('merges later changes into one patch a window, and never starves', () => {
    const { host, child, clock, network } = connected();
    for (let count = 1; count <= 100; count++) {
      host.set({ count });
      clock.advance(10);
      expect(count - child.state.count).toBeLessThanOrEqual(10);
    }
    expect(network.sent('patch')).toHaveLength(11);
  });

  it('does not wait for a timer that is overdue', () => {
    const { host, clock, network } = connected();
    for (const count of [1, 2]) {
      host.set({ count });
      clock.endTask();
    }
    clock.sleep(500);
    host.set({ count: 3 });
    clock.endTask();
    expect(network.sent('patch')).toHaveLength(2);
  });

  it('gives a child that joins within a window the current state', () => {
    const { world, host, child, clock } = connected({ list: [] }, { debounce: 60_000 });
    for (const list of [[1], [1, 2]]) {
      host.set({ list });
      clock.advance(10);
    }
    const late = world.child();
    clock.advance(10);
    expect([child.state, late.state]).toEqual([{ list: [1, 2] }, { list: [1, 2] }]);
  });
});

describe('a host', () => {
  it('does not look at its state while it has no child', () => {
    const filter = vi.fn((state) => state);
    const { host, child, clock } = connected({ count: 0 }, { filter });
    child.endpoint.stop();
    clock.advance(10);
    filter.mockClear();
    host.set({ count: 1 });
    clock.advance(5000);
    expect(filter).not.toHaveBeenCalled();
  });

  it('announces its sequence number at least every 2 s', () => {
    const { clock, network } = connected();
    clock.advance(10_000);
    expect(network.sent('heartbeat').length).toBeGreaterThanOrEqual(5);
  });

  it('drops a silent child from its peers, and takes it back when it speaks', () => {
    const { world, host, child, clock } = connected();
    const heal = world.drop();
    clock.advance(7000);
    expect([host.peers, child.status]).toEqual([[], 'disconnected']);
    host.set({ count: 1 });
    heal();
    clock.advance(2000);
    expect([host.peers.length, child.status, child.state]).toEqual([1, 'synced', { count: 1 }]);
  });

  it('keeps its peers when both ends slept', () => {
    const { host, child, clock } = connected();
    const pending = child.dispatch({ hang: true });
    clock.advance(10);
    for (let minute = 0; minute < 10; minute++) {
      clock.sleep(60_000);
      clock.advance(5);
      expect([host.peers.length, child.status, pending]).toEqual([1, 'synced', {}]);
    }
  });

  it('reports a second host on its channel, and so does that one', () => {
    const { world, host, child, clock } = connected();
    const second = world.host({ count: 9 });
    clock.advance(10_000);
    expect(host.errors).toMatchObject([{ code: 'duplicate-host' }]);
    expect(second.errors).toMatchObject([{ code: 'duplicate-host' }]);
    expect(child.state).toEqual({ count: 0 });
  });

  it("does not take a dead host's late heartbeat for a second host", () => {
    const { world, host, clock, network } = connected();
    clock.advance(1000);
    host.endpoint.stop();
    const next = world.host({});
    network.inject(host.name, next.name, network.sent('heartbeat')[0]);
    clock.advance(3000);
    expect(next.errors).toEqual([]);
  });
});

describe('a child', () => {
  it('recovers a lost last patch, and keeps what did not change', () => {
    const { world, host, child, clock } = connected({ rows: [{ id: 1 }, { id: 2 }], other: {} });
    const before = child.state;
    world.drop((type) => type === 'patch');
    host.set({ rows: [{ id: 3 }, { id: 2 }, { id: 1 }] });
    clock.advance(1100);
    expect(child.state).toEqual(host.state);
    expect(child.state.other).toBe(before.other);
    expect(child.state.rows[2]).toBe(before.rows[0]);
  });

  it('needs no snapshot for patches that only changed places', () => {
    const { host, child, clock, network } = connected({ count: 0 }, { debounce: 0 });
    network.route = (_, __, message: any) => [message.seq === 1 ? 20 : 1];
    for (const count of [1, 2]) {
      host.set({ count });
      clock.endTask();
    }
    clock.advance(500);
    expect([child.state, network.sent('snapshot')]).toEqual([{ count: 2 }, []]);
  });

  it('says so when no host answers, and syncs when one does', () => {
    const world = new World();
    const child = world.child();
    expect(child.status).toBe('connecting');
    world.clock.advance(20_000);
    expect([child.status, child.errors]).toMatchObject(['disconnected', [{ code: 'no-host' }]]);
    world.host({ count: 1 });
    world.clock.advance(10);
    expect([child.status, child.state]).toEqual(['synced', { count: 1 }]);
  });
});

describe('a value that cannot be sent', () => {
  it('is left out and reported once, while the rest keeps syncing', () => {
    const { host, child, clock } = connected({ rows: [{ id: 0, run: () => 0 }] });
    for (let id = 1; id < 4; id++) {
      host.set({ rows: [{ id, run: () => 0 }, ...host.state.rows] });
      clock.advance(200);
    }
    expect(child.state).toStrictEqual({ rows: [{ id: 3 }, { id: 2 }, { id: 1 }, { id: 0 }] });
    expect(host.errors).toMatchObject([{ code: 'not-serializable', path: 'rows[0].run' }]);
  });

  it('takes the place of a good value, and gives it back', () => {
    const { host, child, clock } = connected({ slice: { a: 1, b: 2 } });
    host.set({ slice: { a: Symbol(), b: 2 } });
    clock.advance(200);
    expect(child.state).toStrictEqual({ slice: { b: 2 } });
    host.set({ slice: { a: 3, b: 2 } });
    clock.advance(200);
    expect(JSON.stringify(child.state)).toBe('{"slice":{"a":3,"b":2}}');
  });

  it('includes what has grown too deep, one level at a time', () => {
    const { host, child, clock } = connected({ list: null, count: 0 }, { debounce: 0 });
    for (let count = 1; count < MAX_DEPTH + 50; count++) {
      host.set({ list: new Map([[0, host.state.list]]), count });
      clock.advance(2);
      expect(child.state.count).toBe(count);
    }
    expect([host.errors, child.errors]).toMatchObject([[{ code: 'limit' }], []]);
  });
});

describe('filter', () => {
  it.each([
    ['a RegExp', /^open/g],
    ['a function', ({ open, opened }: any) => ({ open, opened })],
  ])('as %s keeps the rest off the wire', (_, filter) => {
    const { world, host, child, clock, network } = connected(
      { open: 0, opened: 0, key: 'secret' },
      { filter },
    );
    host.set({ open: 1, opened: 1, key: 'secret too' });
    world.child();
    clock.advance(200);
    expect(child.state).toEqual({ open: 1, opened: 1 });
    expect(JSON.stringify(network.log)).not.toContain('secret');
  });

  it('that throws sends nothing, tells both ends, and recovers', () => {
    const filter = (state: any) => {
      if (state.count === 1) throw new Error('secret');
      return state;
    };
    const { host, child, clock, network } = connected({ count: 0 }, { filter });
    host.set({ count: 1 });
    clock.advance(1000);
    expect([child.state, child.status]).toEqual([{ count: 0 }, 'disconnected']);
    expect([host.errors, child.errors]).toMatchObject([
      [{ code: 'forbidden' }],
      [{ code: 'forbidden' }],
    ]);
    expect(JSON.stringify(network.log)).not.toContain('secret');
    host.set({ count: 2 });
    clock.advance(3000);
    expect([child.state, child.status]).toEqual([{ count: 2 }, 'synced']);
  });

  it('gives each link its own view', () => {
    const world = new World(true);
    const filter = (state: any, { origin }: any) =>
      origin === 'own' ? state : { open: state.open };
    const host = world.host({ open: 0, key: 0 }, { filter });
    const [own, partner] = [world.child({ origin: 'own' }), world.child({ origin: 'partner' })];
    world.clock.advance(10);
    host.set({ open: 1, key: 1 });
    world.clock.advance(10);
    expect([own.state, partner.state]).toEqual([{ open: 1, key: 1 }, { open: 1 }]);
  });

  it('costs one diff for all the links that have the same view', () => {
    const world = new World(true);
    let reads = 0;
    const counted = (value: number) =>
      Object.defineProperty({}, 'value', { enumerable: true, get: () => (reads++, value) });
    const host = world.host({ slice: counted(0) }, { filter: (state) => ({ ...state }) });
    const children = Array.from({ length: 20 }, () => world.child());
    world.clock.advance(10);
    reads = 0;
    host.set({ slice: counted(1) });
    world.clock.advance(10);
    expect(reads).toBeLessThan(10);
    for (const child of children) expect(child.state).toEqual({ slice: { value: 1 } });
  });
});

it('keeps a child listed on patches alone, with no heartbeat between them', () => {
  const { host, clock, network } = connected({ count: 0 }, { linked: true });
  for (let count = 1; count <= 100; count++) {
    host.set({ count });
    clock.advance(100);
    expect(host.peers).toHaveLength(1);
  }
  expect(network.sent('heartbeat')).toEqual([]);
});

it('reports a fault in one slice, however many another has', () => {
  const entities = Object.fromEntries(
    Array.from({ length: 200 }, (_, id) => [`row${id}`, { run: () => id }]),
  );
  const { host } = connected({ entities, other: { run: () => 0 } });
  expect(host.errors.slice(19)).toMatchObject([
    { message: expect.stringContaining('No more') },
    { path: 'other.run' },
  ]);
});

it('leaves its last state to a tab that had hung', () => {
  const { world, host, child, clock } = connected();
  world.drop((_, from) => from === child.name);
  clock.advance(7000);
  host.set({ count: 1 });
  expect(host.peers).toEqual([]);
  host.endpoint.stop();
  clock.advance(5);
  expect(child.state).toEqual({ count: 1 });
});

it('does not give that last state to a child when it is the host again', () => {
  const { world, host, child, clock } = connected({ token: 't1' });
  world.crash(child);
  clock.advance(7000);
  host.endpoint.stop();
  host.set({ token: null });
  host.endpoint.start();
  const late = world.child();
  clock.advance(10);
  expect(late.state).toEqual({ token: null });
});

it.each([false, true])(
  'forgets at once a child that closes before its snapshot came (%s)',
  (linked) => {
    const world = new World(linked);
    const host = world.host({ count: 0 });
    world.drop((type) => type === 'snapshot');
    const child = world.child();
    world.clock.advance(10);
    expect(host.peers).toHaveLength(1);
    child.endpoint.stop();
    world.clock.advance(10);
    expect(host.peers).toEqual([]);
  },
);
