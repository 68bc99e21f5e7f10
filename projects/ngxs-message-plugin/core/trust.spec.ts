import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RUNS } from '../test/arbitraries';
import { connected, World } from '../test/world';
import { MAX_MESSAGE_SIZE } from './limits';

/** A connected pair, and one real message of each type that passed between them. */
function recorded(linked = false) {
  const pair = connected({ count: 0 }, { linked });
  pair.child.dispatch({ set: { count: 1 } });
  pair.child.endpoint.refresh();
  pair.clock.advance(1500);
  return { ...pair, samples: [...pair.network.log] };
}

function expectStillSyncing({ host, child, clock }: ReturnType<typeof connected>) {
  host.set({ count: 7 });
  clock.advance(5000);
  expect([child.state, child.status]).toEqual([host.state, 'synced']);
}

describe('a bad message', () => {
  it.each([null, 'text', 7, [], { type: 'patch' }])(
    'that is foreign is reported once: %j',
    (data) => {
      const pair = connected();
      for (const _ of [1, 2]) pair.network.inject(pair.host.name, pair.child.name, data);
      expect(pair.child.errors).toMatchObject([
        { code: 'malformed', message: expect.stringContaining('foreign') },
      ]);
      expectStillSyncing(pair);
    },
  );

  it('with any one field of the wrong type changes nothing', () => {
    const junk = fc.constantFrom(null, -1, 0.5, {}, [null], { json: 1 });
    const property = fc.property(fc.nat(), fc.nat(), junk, (which, field, value) => {
      const pair = recorded();
      const { from, message } = pair.samples[which % pair.samples.length];
      const key = Object.keys(message)[field % Object.keys(message).length];
      const target = from === pair.host.name ? pair.child : pair.host;
      pair.network.inject(from, target.name, { ...message, [key]: value });
      expect(target.errors).toMatchObject([{ code: 'malformed' }]);
      expect(pair.host.ran).toHaveLength(1);
      expectStillSyncing(pair);
    });
    fc.assert(property, { ...RUNS, numRuns: 300 });
  });

  it.each([
    ['unreadable', '{', 'malformed'],
    ['not for this state', '{"nothing":[0,1]}', 'malformed'],
    ['no object', '[0,5]', 'malformed'],
    ['too deep', '['.repeat(5000) + ']'.repeat(5000), 'limit'],
    ['too large', ' '.repeat(MAX_MESSAGE_SIZE + 1), 'limit'],
  ])('with a delta that is %s is dropped, and the child resyncs', (_, json, code) => {
    const pair = recorded();
    const [patch] = pair.network.sent('patch');
    pair.network.inject(pair.host.name, pair.child.name, {
      ...patch,
      base: 1,
      seq: 2,
      delta: { json },
    });
    expect([pair.child.state, pair.child.errors]).toMatchObject([{ count: 1 }, [{ code }]]);
    expectStillSyncing(pair);
  });

  it('with an absurd sequence number costs one resync', () => {
    const pair = recorded();
    const [heartbeat] = pair.network.sent('heartbeat');
    pair.network.inject(pair.host.name, pair.child.name, { ...heartbeat, seq: 1e9 });
    expectStillSyncing(pair);
  });

  it('with an unreadable action fails that action alone', () => {
    const { host, child, clock, network } = connected();
    network.route = (_, to, message) => (message.type === 'actions' && to === host.name ? [] : [1]);
    const results = [child.dispatch(), child.dispatch()];
    clock.endTask();
    const [sent] = network.sent('actions');
    const actions = [{ type: 'Test', fields: { json: '[' } }, sent.actions[1]];
    network.inject(child.name, host.name, { ...sent, actions });
    clock.advance(5);
    expect(results).toMatchObject([
      { error: { code: 'malformed', mayHaveRun: false } },
      { status: 'done' },
    ]);
  });
});

describe('on links', () => {
  it('a peer cannot change a child by posing as its host', () => {
    const { world, child, network } = recorded(true);
    const impostor = world.child();
    const forged = [
      { ...network.sent('patch')[0], base: 1, seq: 2, delta: { json: '{"count":[0,666]}' } },
      { ...network.sent('snapshot')[0], seq: 9, attempt: 1, state: { json: '{"count":666}' } },
    ];
    for (const message of forged) network.inject(impostor.name, child.name, message);
    expect(child.state).toEqual({ count: 1 });
  });

  it('a child cannot act for another, or end its session', () => {
    const pair = recorded(true);
    const { world, host, network, clock } = pair;
    const impostor = world.child();
    clock.advance(10);
    const [actions] = network.sent('actions');
    network.inject(impostor.name, host.name, { ...actions, first: 1 });
    network.inject(impostor.name, host.name, { ...actions, type: 'leave' });
    expect([host.ran.length, host.peers.length]).toEqual([1, 2]);
    expectStillSyncing(pair);
  });
});

describe('another protocol version', () => {
  it('is a version error on both ends, and no state', () => {
    const world = new World();
    world.network.route = (from, to, message) => {
      const foreign = { ...message, ngxsMessage: 2 };
      if (from !== to) world.clock.after(1, () => world.network.inject(from, to, foreign));
      return [];
    };
    const [host, child] = [world.host({ count: 1 }), world.child()];
    const result = child.dispatch();
    world.clock.advance(10_000);
    expect([host.errors, child.errors]).toMatchObject([
      [{ code: 'version' }],
      [{ code: 'version' }],
    ]);
    expect([child.status, host.ran]).toEqual(['disconnected', []]);
    expect(result.error).toMatchObject({ mayHaveRun: false, cause: { code: 'version' } });
  });

  it('is found out by two hosts, which then fall silent', () => {
    const world = new World();
    let sent = 0;
    world.network.route = (from, to, message) => {
      const foreign = { ...message, ngxsMessage: 2 };
      if (from === to) return [];
      sent++;
      world.clock.after(1, () => world.network.inject(from, to, foreign));
      return [];
    };
    const idle = world.host({ count: 1 });
    world.clock.advance(10_000);
    const late = world.host({ count: 2 });
    world.clock.advance(10_000);
    expect([idle.errors, late.errors]).toMatchObject([
      [{ code: 'version' }],
      [{ code: 'version' }],
    ]);
    expect(sent).toBe(2);
  });
});
