import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startRedis } from '../../../../scripts/processes.js';
import { eventually, startRelay } from '../../test/relays';
import { answerTo, idOf, join, refusal } from '../../test/sockets';

const HAS_REDIS = !!process.env['REDIS_SERVER_PATH'];

let redis: Awaited<ReturnType<typeof startRedis>>;
beforeAll(async () => void (HAS_REDIS && (redis = await startRedis('--databases', '100'))));
afterAll(() => redis?.kill());

let databases = 0;

const SETUPS = {
  async 'one relay'(more?: object) {
    const relay = await startRelay(more);
    return [relay, relay];
  },
  'two relays over Redis'(more?: object) {
    const options = { redis: `${redis.url}/${databases++ % 100}`, ...more };
    return Promise.all([startRelay(options), startRelay(options)]);
  },
};

for (const [name, setUp] of Object.entries(SETUPS)) {
  describe.skipIf(name.includes('Redis') && !HAS_REDIS)(name, () => {
    async function room(options?: object, offers?: object) {
      const [near, far] = await setUp(options);
      const secret = crypto.randomUUID();
      const host = await join(near.url, { role: 'host', secret, ...offers });
      const children = await Promise.all([far, far, near].map(({ url }) => join(url, offers)));
      const ids = await Promise.all(children.map((child) => idOf(child, host)));
      /** Frames keep their order, so what has not come before this one never will. */
      const settle = async () => {
        host.send('end');
        for (const child of children) await eventually(() => child.bodies()).toContain('end');
      };
      return { near, far, secret, host, children, ids, settle };
    }

    it('gives a body for all to each child once, byte for byte', async () => {
      const { host, children, settle } = await room();
      host.send('not JSON\n"ü😀');
      await settle();
      for (const child of children) expect(child.bodies()).toEqual(['not JSON\n"ü😀', 'end']);
    });

    it('gives an addressed body to its addressees alone', async () => {
      const { host, children, ids, settle } = await room();
      host.send('for the first', { to: [ids[0], ids[0], 'nobody'] });
      host.send('for none', { to: [] });
      host.send('for the last', { to: [ids[2]] });
      await settle();
      expect(children.map((child) => child.bodies())).toEqual([
        ['for the first', 'end'],
        ['end'],
        ['for the last', 'end'],
      ]);
    });

    it('lets a child reach only the host, and only as itself', async () => {
      const { host, children, ids, settle } = await room();
      children[0].send('forged', {
        to: [ids[1]],
        from: ids[1],
        id: ids[1],
        role: 'host',
        claims: { admin: true },
      });
      await eventually(() => host.messages().at(-1)).toEqual({
        op: 'message',
        from: ids[0],
        body: 'forged',
      });
      await settle();
      expect(children[1].bodies()).toEqual(['end']);
    });

    it('keeps rooms apart, also with a stolen id or names that look alike', async () => {
      const { near, far, children, ids, settle } = await room();
      const otherHost = await join(far.url, { role: 'host', room: 'desk\ud800' });
      const otherChild = await join(near.url, { room: 'desk\ud801' });
      otherHost.send('stray', { to: ids });
      otherHost.send('stray');
      otherChild.send('stray');
      await Promise.all([otherHost.roundTrip(), otherChild.roundTrip()]);
      await settle();
      expect([children[0], otherChild, otherHost].map((one) => one.bodies())).toEqual([
        ['end'],
        [],
        [],
      ]);
    });

    it('refuses a second host until the first has gone', async () => {
      const { far, host, children } = await room();
      expect(await answerTo(far.url, { role: 'host' })).toEqual(refusal(4409, 'has a host'));
      host.socket.close(1000);
      await eventually(() => children[0].frames.at(-1)).toMatchObject({
        op: 'left',
        forGood: true,
      });
      await eventually(() => answerTo(far.url, { role: 'host' })).toBe('welcome');
    });

    it.each([
      ['a reset', undefined],
      ["a proxy's 1001", 1001],
      ["a proxy's 1000", 1000],
    ])('keeps a room for its host after %s', async (_, code) => {
      const { far, secret, host, children } = await room({}, { streams: true });
      if (code) host.socket.close(code);
      else host.socket.terminate();
      await eventually(() => children[0].ofKind('left')).toMatchObject([{ forGood: false }]);
      expect(await answerTo(far.url, { role: 'host' })).toMatchObject({ code: 4409 });
      expect(await answerTo(far.url, { role: 'host', secret })).toBe('welcome');
    });

    it('gives the room to a standby after the grace', async () => {
      const { far, secret, host } = await room({ limits: { hostGrace: 500 } });
      const goneAt = performance.now();
      host.socket.terminate();
      await eventually(() => answerTo(far.url, { role: 'host', standby: true })).toBe('welcome');
      expect(performance.now() - goneAt).toBeGreaterThan(490);
      expect(await answerTo(far.url, { role: 'host', secret })).toMatchObject({ code: 4409 });
    });

    it('gives the parts of a stream to those alone who were named and take streams', async () => {
      const { far, host, children, ids, settle } = await room({}, { streams: true });
      const old = await join(far.url);
      const to = [ids[0], ids[2], await idOf(old, host)];
      host.send('envelope', { op: 'begin', stream: 1, size: 9, to });
      host.socket.send(Buffer.from('{"op":"part","stream":1,"index":0,"last":true}\nprivate'));
      await settle();
      await eventually(() => old.bodies()).toContain('end');
      const seen = [...children, old].map((one) => one.ofKind('part').map(({ body }) => body));
      expect(seen).toEqual([['private'], [], ['private'], []]);
      expect(old.frames.map(({ op }) => op)).not.toContain('begin');
    });

    it('disconnects a user or a room at once, and can keep them out', async () => {
      const authorize = ({ token }: any) => ({ claims: { sub: token } });
      const { near, far, host, children } = await room({ authorize });
      const user = [
        await join(near.url, { token: 'mallory' }),
        await join(far.url, { token: 'mallory', room: 'other' }),
      ];
      await near.disconnect({ user: 'mallory', banFor: 60_000 });
      for (const one of user) expect(await one.closed).toEqual(refusal(4403, 'operator'));
      await far.disconnect({ user: 'mallory' });
      expect(await answerTo(far.url, { token: 'mallory' })).toEqual(refusal(4403, 'operator'));
      await children[0].roundTrip();

      const bystander = await join(near.url, { room: 'other' });
      await far.disconnect({ room: 'desk' });
      for (const one of [host, ...children]) expect((await one.closed).code).toBe(4403);
      await bystander.roundTrip();
      await eventually(() => answerTo(near.url, { role: 'host' })).toBe('welcome');
      for (const slip of [{}, { user: undefined }, { user: '' }, { room: 'desk', usr: 'a' }]) {
        await expect(near.disconnect(slip)).rejects.toThrow(TypeError);
      }
    });

    it('admits one of many hosts that come at once', async () => {
      const relays = await setUp();
      const answers = await Promise.all(
        [0, 1, 0, 1, 0, 1].map((one) => answerTo(relays[one].url, { role: 'host' })),
      );
      expect(answers.filter((answer) => answer === 'welcome')).toHaveLength(1);
    });

    it('lets a host replace its own dead socket, and keep its id', async () => {
      const { far, secret, host, children, settle } = await room();
      await settle();
      const again = await join(far.url, { role: 'host', secret });
      expect(await host.closed).toEqual(refusal(4410, 'connected again'));
      await idOf(children[2], again);
      again.send('back');
      await eventually(() => children[2].bodies()).toEqual(['end', 'back']);
      expect(new Set(children[2].messages().map(({ from }) => from)).size).toBe(1);
      expect(children[2].frames.map(({ op }) => op)).not.toContain('left');
      expect(await answerTo(far.url, { role: 'host' })).toMatchObject({ code: 4409 });
    });

    it('tells the host whether a child meant to leave', async () => {
      const { host, children, ids } = await room();
      children[0].socket.close(1000);
      await eventually(() => host.frames.at(-1)).toMatchObject({
        op: 'left',
        id: ids[0],
        forGood: true,
      });
      children[1].socket.terminate();
      await eventually(() => host.frames.at(-1)).toMatchObject({
        op: 'left',
        id: ids[1],
        forGood: false,
      });
    });

    it('keeps nothing of a room that is empty', async () => {
      const { near, far, host, children } = await room();
      for (const { socket } of [host, ...children]) socket.terminate();
      for (const relay of [near, far])
        await eventually(relay.health).toEqual({ ok: true, connections: 0, rooms: 0 });
    });
  });
}
