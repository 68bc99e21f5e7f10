import { describe, expect, it } from 'vitest';
import { startRedis, startSentinel } from '../../../../../scripts/processes.js';
import { startProxy } from '../../../../ngxs-message-plugin/test/tcp-proxy';
import { eventually, metric, startRelay } from '../../../test/relays';
import { command, run } from '../../../test/servers';
import { answerTo, idOf, join, refusal } from '../../../test/sockets';

async function relaysOn(redis: string) {
  const [near, far] = [await startRelay({ redis }), await startRelay({ redis })];
  const asHost = { role: 'host', secret: crypto.randomUUID() };
  return { near, far, asHost, host: await join(near.url, asHost) };
}

async function cluster() {
  const redis = await run(startRedis());
  return { redis, ...(await relaysOn(redis.url)) };
}

/** The host may have been cut off meanwhile, so it comes back first, as a real one would. */
async function expectToShareAgain({ near, far, asHost }: Awaited<ReturnType<typeof relaysOn>>) {
  for (const relay of [near, far]) await eventually(() => relay.health().ok).toBe(true);
  await eventually(() => answerTo(near.url, asHost)).toBe('welcome');
  await idOf(await join(far.url), await join(near.url, asHost));
  await eventually(() => answerTo(far.url, { role: 'host' })).toMatchObject({ code: 4409 });
}

describe.skipIf(!process.env['REDIS_SERVER_PATH'])('relays that share a Redis', () => {
  it('recover from its restart, with the same host', async () => {
    const { redis, near, far, host } = await cluster();
    const [local, remote] = [await join(near.url), await join(far.url)];
    await redis.kill();
    await eventually(() => far.health().ok).toBe(false);
    await idOf(local, host);
    const joinedMeanwhile = await join(far.url);
    expect(await answerTo(far.url, { role: 'host' })).toEqual(refusal(1013, 'Redis'));

    await redis.start();
    await eventually(() => answerTo(far.url, { role: 'host' })).toMatchObject({ code: 4409 });
    for (const child of [remote, joinedMeanwhile]) {
      host.send('again', { to: [await idOf(child, host)] });
      await eventually(() => child.bodies()).toContain('again');
    }
  });

  it('cut off a host that they can no longer vouch for when it hangs, and keep its room', async () => {
    const { redis, ...relays } = await cluster();
    redis.signal('SIGSTOP');
    expect(await relays.host.closed).toEqual(refusal(1013, 'only host'));
    await eventually(() => relays.far.health().ok).toBe(false);
    await expect(relays.far.disconnect({ room: 'other' })).rejects.toThrow('Only this relay');
    redis.signal('SIGCONT');
    await expectToShareAgain(relays);
  });

  it('notice that their sockets to it have gone silent, and make new ones', async () => {
    const line = await startProxy((await run(startRedis())).port);
    const relays = await relaysOn(`redis://127.0.0.1:${line.port}`);
    line.stall();
    await expect
      .poll(relays.far.health, { interval: 5, timeout: 10_000 })
      .toMatchObject({ ok: false, problem: 'Redis: no answer for 5 s' });
    await expectToShareAgain(relays);
  });

  it('keep a standby out of a room that Redis has forgotten, as its host may be back soon', async () => {
    const { redis, near, far } = await cluster();
    await redis.kill();
    await near.close();
    await redis.start();
    await eventually(() => answerTo(far.url, { role: 'host', room: 'other' })).toBe('welcome');
    expect(await answerTo(far.url, { role: 'host', standby: true })).toMatchObject({ code: 4409 });
  });

  it("give no part of a new host's stream to those who awaited the old one's", async () => {
    const redis = await run(startRedis());
    const { url } = await startRelay({ redis: redis.url });
    const host = await join(url, { role: 'host' });
    const [alice, bob] = [await join(url, { streams: true }), await join(url, { streams: true })];
    const ids = [await idOf(alice, host), await idOf(bob, host)];
    // As from another relay, whose notices of the change of host were lost.
    const tell = (notice: object) =>
      command(
        redis.url,
        `PUBLISH ngxs-message-relay:0:streams:"desk" ${JSON.stringify({ role: 'host', stream: 1, ...notice })}\nx`,
      );
    await tell({ op: 'begin', id: 'old', size: 1, to: [ids[0]] });
    await tell({ op: 'begin', id: 'new', size: 1, to: [ids[1]] });
    await tell({ op: 'part', id: 'new', index: 0, last: true });
    await eventually(() => bob.ofKind('part')).toHaveLength(1);
    await alice.roundTrip();
    expect(alice.frames.map(({ op }) => op)).toEqual(['welcome', 'begin', 'pong']);
  });

  it('show and log what it refuses, until that ends', async () => {
    const primary = await run(startRedis());
    const faults = [
      ['READONLY', `REPLICAOF 127.0.0.1 ${primary.port}`, 'REPLICAOF NO ONE'],
      ['OOM', 'CONFIG SET maxmemory 1', 'CONFIG SET maxmemory 0'],
      ['NOPERM', 'ACL SETUSER default -publish', 'ACL SETUSER default +publish'],
    ];
    const check = async ([reply, harm, heal]: string[]) => {
      const { url } = await run(startRedis());
      const relay = await startRelay({ redis: url });
      await command(url, harm);
      await eventually(relay.health).toMatchObject({
        ok: false,
        problem: expect.stringContaining(reply),
      });
      expect(relay.logs).toContainEqual(
        expect.objectContaining({ level: 'error', reason: expect.stringContaining(reply) }),
      );
      expect(await metric(relay, 'redis_errors_total')).toBeGreaterThan(0);
      await command(url, heal);
      await eventually(() => relay.health().ok).toBe(true);
    };
    await Promise.all(faults.map(check));
  });

  it.for(['SIGKILL', 'SIGSTOP'])(
    'follow Sentinel from a primary that gets %s',
    { timeout: 40_000 },
    async (signal) => {
      const primary = await run(startRedis());
      const replica = await run(startRedis('--replicaof', '127.0.0.1', String(primary.port)));
      await eventually(() => replica.lines.join()).toContain('Finished with success');
      const { port, lines } = await run(startSentinel(primary.port));
      const relays = await relaysOn(`redis+sentinel://127.0.0.1:${port}/main`);
      await idOf(await join(relays.far.url), relays.host);
      primary.signal(signal);
      await eventually(() => lines.join()).toContain('+switch-master');
      for (const { logs } of [relays.near, relays.far]) {
        await eventually(() => logs.filter(({ msg }) => msg === 'redis connected')).toHaveLength(2);
      }
      await expectToShareAgain(relays);
    },
  );

  it('reach it at an IPv6 address', async ({ skip }) => {
    const redis = await run(startRedis('--bind', '127.0.0.1', '-::1'));
    skip(/Could not create server TCP/.test(redis.lines.join()), 'This machine has no IPv6.');
    const { far, host } = await relaysOn(`redis://[::1]:${redis.port}/3`);
    expect(await idOf(await join(far.url), host)).toHaveLength(22);
  });

  it("keep a host's room while its relay is replaced", async () => {
    const { near, far, asHost } = await cluster();
    await near.close();
    expect(await answerTo(far.url, { role: 'host' })).toMatchObject({ code: 4409 });
    expect(await answerTo(far.url, asHost)).toBe('welcome');
  });
});
