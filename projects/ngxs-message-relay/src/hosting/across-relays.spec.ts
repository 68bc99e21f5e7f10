import '@angular/compiler';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { build } from 'rolldown';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort, startProgram, startRedis } from '../../../../scripts/processes.js';
import { fileStorage } from '../../../ngxs-message-plugin/headless';
import { Add, CounterState } from '../../../ngxs-message-plugin/test/counter';
import { childOf, counterApp, countOf } from '../../test/hosted-rooms';
import { eventually, metric, startRelay } from '../../test/relays';
import { run } from '../../test/servers';

async function twoRelays(idleTimeout?: number) {
  const redis = await run(startRedis());
  const app = counterApp();
  const options = { redis: redis.url, hostRoom: app.hostRoom, idleTimeout };
  return { ...app, redis, near: await startRelay(options), far: await startRelay(options) };
}

/** The room is open in another process, and has a child there and one on `survivor`. */
async function roomInAnotherProcess() {
  await mkdir('dist', { recursive: true });
  // The bundle has to be within the repository to find its packages.
  const folder = await mkdtemp('dist/hosting-relay-');
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  const file = `${folder}/relay.mjs`;
  const input = 'projects/ngxs-message-relay/test/hosting-relay.ts';
  const external = /^(?!jsondiffpatch|projects|@oxc-project)[@\w]/;
  await build({ input, external, platform: 'node', output: { file, codeSplitting: false } });

  const redis = await run(startRedis());
  const port = await freePort();
  const args = [file, String(port), redis.url, `${folder}/rooms`];
  const other = await run(startProgram(process.execPath, args, /listening/));
  const { hostRoom } = counterApp({}, [CounterState], fileStorage(`${folder}/rooms`));
  const survivor = await startRelay({ redis: redis.url, hostRoom });
  const theirs = childOf(`ws://127.0.0.1:${port}`);
  await theirs.dispatch(new Add(5));
  await theirs.flush();
  const ours = childOf(survivor.url);
  expect([await countOf(ours), await metric(survivor, 'open_rooms')]).toEqual([5, 0]);
  return { other, survivor, theirs, ours };
}

describe.skipIf(!process.env['REDIS_SERVER_PATH'])('a hosted room on several relays', () => {
  it('opens once, and stays open for a child on any of them', async () => {
    const { near, far, events, storage } = await twoRelays(0);
    const children = [childOf(near.url), childOf(far.url)];
    await Promise.all(children.map((child) => child.dispatch(new Add())));
    const [hosting, local, remote] = (await metric(near, 'open_rooms'))
      ? [near, children[0], children[1]]
      : [far, children[1], children[0]];
    local.close();
    await eventually(() => hosting.health().connections).toBe(0);
    await remote.dispatch(new Add());
    await remote.flush();
    expect(events).toEqual(['open app']);

    remote.close();
    await eventually(() => near.health().rooms + far.health().rooms).toBe(0);
    expect([events, storage.state]).toEqual([['open app', 'close app'], { count: 3 }]);
  });

  it('is saved by a drain, and then opened by another', async () => {
    const { near, far, events } = await twoRelays();
    await childOf(near.url).dispatch(new Add());
    const remote = childOf(far.url);
    await remote.dispatch(new Add());
    await near.drain();
    await eventually(() => events).toEqual(['open app', 'close app', 'open app']);
    await remote.dispatch(new Add());
    expect(remote.getSnapshot()).toEqual({ count: 3 });
  });

  it('keeps its host and its unsaved state through a long outage of Redis', async () => {
    const { redis, near, far, events, storage } = await twoRelays();
    const local = childOf(near.url);
    await local.whenSynced();
    const remote = childOf(far.url);
    await remote.whenSynced();
    storage.before = () => Promise.reject(new Error('The database is down'));
    await local.dispatch(new Add(5));
    await redis.kill();
    await eventually(() => local.status).toBe('disconnected');
    await redis.start();
    storage.before = undefined;
    await remote.dispatch(new Add());
    await remote.flush();
    expect([events, storage.state]).toEqual([['open app'], { count: 6 }]);
  }, 40_000);

  it('is taken over when its relay is killed', async () => {
    const { other, survivor, ours } = await roomInAnotherProcess();
    await other.kill();
    await eventually(() => metric(survivor, 'open_rooms')).toBe(1);
    await ours.dispatch(new Add());
    expect(ours.getSnapshot()).toEqual({ count: 6 });
  }, 40_000);

  it('is not saved over by a relay that wakes up after it has lost the room', async () => {
    const { other, survivor, theirs, ours } = await roomInAnotherProcess();
    // This change is too soon after the last save to be saved before the pause.
    await theirs.dispatch(new Add(100));
    other.signal('SIGSTOP');
    await eventually(() => metric(survivor, 'open_rooms')).toBe(1);
    await ours.dispatch(new Add());
    await ours.flush();
    const { count } = ours.getSnapshot();
    other.signal('SIGCONT');
    await eventually(() => other.lines.join()).toContain('"reason":"lost"');
    await eventually(() => theirs.getSnapshot()).toEqual({ count });
    await ours.flush();
    expect(ours.getSnapshot()).toEqual({ count });
  }, 40_000);
});
