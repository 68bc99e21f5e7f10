import { describe, expect, it } from 'vitest';
import { startRedis } from '../../../../../scripts/processes.js';
import { startProxy } from '../../../../ngxs-message-plugin/test/tcp-proxy';
import { eventually, startRelay } from '../../../test/relays';
import { command, run } from '../../../test/servers';
import { answerTo, join, refusal } from '../../../test/sockets';

const BANNED = refusal(4403, 'operator');
const HOUR = 3_600_000;

const relayOn = (redis: string, isOk = true) =>
  startRelay({ redis, authorize: ({ token }) => ({ claims: { sub: token } }) }, 0, isOk);

describe.skipIf(!process.env['REDIS_SERVER_PATH'])('a ban', () => {
  it('outlasts every relay, and ends on time', async () => {
    const redis = await run(startRedis());
    const first = await relayOn(redis.url);
    await first.disconnect({ user: 'ann "\ud800', banFor: HOUR });
    await first.disconnect({ user: 'ann "\ud800', banFor: 1 });
    await first.disconnect({ user: 'bob', room: 'desk', banFor: 1500 });
    await first.stop();

    const { url } = await relayOn(redis.url);
    expect(await answerTo(url, { token: 'bob' })).toEqual(BANNED);
    expect(await answerTo(url, { token: 'bob', room: 'other' })).toBe('welcome');
    await eventually(() => answerTo(url, { token: 'bob' })).toBe('welcome');
    expect(await answerTo(url, { token: 'ann "\ud800' })).toEqual(BANNED);
  });

  it('reaches a relay that was cut off, and comes from one', async () => {
    const redis = await run(startRedis());
    const proxy = await startProxy(redis.port);
    const [near, far] = [
      await relayOn(redis.url),
      await relayOn(`redis://127.0.0.1:${proxy.port}`),
    ];
    const ann = await join(far.url, { token: 'ann' });
    const bob = await join(near.url, { token: 'bob' });
    proxy.target = 1;
    proxy.cut();
    await eventually(() => far.health().ok).toBe(false);
    await near.disconnect({ user: 'ann', banFor: HOUR });
    await expect(far.disconnect({ user: 'bob', banFor: HOUR })).rejects.toThrow('Only this relay');
    proxy.target = redis.port;
    expect([await ann.closed, await bob.closed]).toEqual([BANNED, BANNED]);
  });

  it('is put back after a restart of Redis, and no relay admits anyone before it has looked', async () => {
    const redis = await run(startRedis());
    const first = await relayOn(redis.url);
    await first.disconnect({ user: 'ann', banFor: HOUR });
    await redis.kill();
    const second = await relayOn(redis.url, false);
    expect(await answerTo(second.url, { token: 'ann' })).toEqual(refusal(1013, 'Redis'));
    await redis.start();
    await eventually(() => answerTo(second.url, { token: 'ann' })).toEqual(BANNED);
    expect(await command(redis.url, 'PTTL ngxs-message-relay:0:bans')).toBeGreaterThan(
      HOUR - 60_000,
    );
  });

  it('is put back by a relay that stops, if Redis has lost it with no restart', async () => {
    const redis = await run(startRedis());
    const first = await relayOn(redis.url);
    await first.disconnect({ user: 'ann', banFor: HOUR });
    await command(redis.url, 'DEL ngxs-message-relay:0:bans');
    const second = await relayOn(redis.url);
    await first.drain();
    await eventually(() => answerTo(second.url, { token: 'ann' })).toEqual(BANNED);
  });
});
