import { describe, expect, it } from 'vitest';
import { startRedis } from '../../../../../scripts/processes.js';
import { startProxy } from '../../../../ngxs-message-plugin/test/tcp-proxy';
import { eventually, startRelay } from '../../../test/relays';
import { run } from '../../../test/servers';
import { answerTo, join } from '../../../test/sockets';

type Redis = Awaited<ReturnType<typeof startRedis>>;
type Relay = Awaited<ReturnType<typeof startRelay>>;

const ROOMS = Array.from({ length: 30 }, (_, index) => `room ${index}`);

/** A relay whose next sockets to Redis take `lag` ms each way. */
async function laggingRelay(redisPort: number, lag: number) {
  const line = await startProxy(redisPort);
  const relay = await startRelay({ redis: `redis://127.0.0.1:${line.port}` });
  line.lag = lag;
  return relay;
}

/** Asks again for as long as the relay says that it waits for Redis. Gives `welcome` or the close code. */
async function finalAnswerTo(url: string, host: object) {
  for (;;) {
    const answer = await answerTo(url, host);
    if (typeof answer === 'string') return answer;
    if (answer.code !== 1013) return answer.code;
  }
}

/** Gives every room a host on `own`, restarts Redis, and has a rival for each room try on `other`. */
async function restartWithRivals(redis: Redis, own: Relay, other: Relay) {
  const hosts = ROOMS.map((room) => ({ room, role: 'host', secret: crypto.randomUUID() }));
  const sockets = await Promise.all(hosts.map((host) => join(own.url, host)));
  await redis.kill();
  for (const relay of [own, other]) await eventually(() => relay.health().ok).toBe(false);
  await redis.start();
  const answers = await Promise.all(
    ROOMS.map((room) => finalAnswerTo(other.url, { room, role: 'host' })),
  );
  return { hosts, sockets, taken: answers.filter((answer) => answer !== 4409).length };
}

describe.skipIf(!process.env['REDIS_SERVER_PATH'])('after a restart of Redis', () => {
  it.for(['the same', 'another'])('no rival on %s relay cuts a host off', async (where) => {
    const redis = await run(startRedis());
    const own = await laggingRelay(redis.port, 100);
    const other = where === 'another' ? await laggingRelay(redis.port, 100) : own;
    const { sockets, taken } = await restartWithRivals(redis, own, other);

    // Redis answers in order, so with this answer the relay has those for the leases that it put back.
    await eventually(() => own.health().ok).toBe(true);
    await own.disconnect({ room: 'another room' });
    await Promise.all(sockets.map((host) => Promise.race([host.roundTrip(), host.closed])));
    const cutOff = sockets.filter(({ socket }) => socket.readyState !== socket.OPEN).length;
    expect({ taken, cutOff }).toEqual({ taken: 0, cutOff: 0 });
  });

  it('no rival takes a room on a relay that is back seconds sooner', async () => {
    const redis = await run(startRedis());
    const own = await laggingRelay(redis.port, 700);
    const other = await laggingRelay(redis.port, 0);
    const { hosts, taken } = await restartWithRivals(redis, own, other);
    expect({ taken }).toEqual({ taken: 0 });

    // So slow a relay may have had to cut its hosts off. They come back, as real ones would.
    const returns = await Promise.all(hosts.map((host) => finalAnswerTo(other.url, host)));
    expect(returns).toEqual(ROOMS.map(() => 'welcome'));
  });
});
