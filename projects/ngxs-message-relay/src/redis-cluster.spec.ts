import { describe, expect, it, onTestFinished } from 'vitest';
import { startRedis } from '../../../scripts/processes.js';
import { eventually, startRelay } from '../test/relays';
import { answerTo, idOf, join, refusal } from '../test/sockets';

async function cluster() {
  const redis = await startRedis();
  onTestFinished(async () => void (await redis.kill()));
  const [near, far] = [
    await startRelay({ redis: redis.url }),
    await startRelay({ redis: redis.url }),
  ];
  return { redis, near, far, host: await join(near.url, { role: 'host' }) };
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

  it('cut off a host that they can no longer vouch for, when it hangs', async () => {
    const { redis, near, host } = await cluster();
    redis.signal('SIGSTOP');
    expect(await host.closed).toEqual(refusal(1013, 'only host'));
    redis.signal('SIGCONT');
    await eventually(() => answerTo(near.url, { role: 'host' })).toBe('welcome');
  });

  it('free a room as soon as its relay shuts down', async () => {
    const { near, far } = await cluster();
    await near.close();
    expect(await answerTo(far.url, { role: 'host' })).toBe('welcome');
  });
});
