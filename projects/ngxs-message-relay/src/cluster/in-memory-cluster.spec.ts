import { describe, expect, it } from 'vitest';
import { eventually, startRelay } from '../../test/relays';
import { answerTo, join, refusal } from '../../test/sockets';

/** A room's host, as it and its child will remember it, and a relay that knows nothing of them. */
async function restarted(limits = {}) {
  const before = await startRelay();
  const child = await join(before.url);
  const host = { role: 'host', secret: crypto.randomUUID() };
  await join(before.url, host);
  await eventually(() => child.ofKind('joined')).toHaveLength(1);
  return {
    ...(await startRelay({ limits })),
    host,
    child: { lastHost: { id: child.ofKind('joined')[0].id, ago: 100 } },
  };
}

const TAKEN = refusal(4409, 'has a host');

describe('after a restart with no Redis', () => {
  it('a standby waits for one grace', async () => {
    const { url } = await restarted({ hostGrace: 1000 });
    const standby = { role: 'host', standby: true };
    expect(await answerTo(url, standby)).toEqual(TAKEN);
    await eventually(() => answerTo(url, standby)).toBe('welcome');
  });

  it('a host takes its room back from one that had it earlier or never', async () => {
    const { url, host } = await restarted();
    const stranger = await join(url, { role: 'host' });
    const earlier = await join(url, { role: 'host', lastHost: { ago: 60_000 } });
    await join(url, { ...host, lastHost: { ago: 100 } });
    expect([await stranger.closed, await earlier.closed]).toEqual([TAKEN, TAKEN]);
    expect(await answerTo(url, { role: 'host', lastHost: { ago: 60_000 } })).toEqual(TAKEN);
  });

  it("a child never meets a stranger in its host's place", async () => {
    const { url, host, child } = await restarted();
    const stranger = await join(url, { role: 'host' });
    await join(url, child);
    expect(await stranger.closed).toEqual(TAKEN);
    expect(await answerTo(url, { role: 'host' })).toEqual(TAKEN);
    expect(await answerTo(url, host)).toBe('welcome');
  });

  it("a child's word does not unseat a host that remembers its room", async () => {
    const { url, host } = await restarted();
    const seated = await join(url, { ...host, lastHost: { ago: 3000 } });
    await join(url, { lastHost: { id: 'nobody', ago: 0 } });
    await seated.roundTrip();
  });

  it("a child's word does not bring back a host that has left", async () => {
    const { url, host, child } = await restarted();
    const witness = await join(url);
    (await join(url, host)).socket.close(1000);
    await eventually(() => witness.ofKind('left')).toHaveLength(1);
    await join(url, child);
    expect(await answerTo(url, { role: 'host' })).toBe('welcome');
  });

  it('no memory counts once the grace is over', async () => {
    const { url, child } = await restarted({ hostGrace: 1 });
    const seated = await join(url, { role: 'host' });
    await join(url, child);
    expect(await answerTo(url, { role: 'host', lastHost: { ago: 0 } })).toEqual(TAKEN);
    await seated.roundTrip();
  });
});
