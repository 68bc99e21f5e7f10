// During a deploy, windows and relays of each release meet those of this build.
import { type BrowserContext, expect, type Page } from '@playwright/test';
import { RELAY_COMMAND, startRedis, startRelay } from '../scripts/processes.js';
import { released, RELEASES, releasesSince } from '../scripts/released.js';
import { test } from './support/servers';
import {
  add,
  addRow,
  booted,
  commit,
  dispatch,
  keepDatabaseBusy,
  leave,
  LOG_OUT,
  recordIn,
  rows,
  storedIn,
  urlOf,
  FAIL,
  openPopup,
  openTab,
  openTabs,
  OWN,
  put,
  shows,
  view,
  WAIT,
} from './support/windows';

/** A release, or `'new'` for this build. */
type Version = string;

const VERSIONS: Version[] = [...RELEASES, 'new'];

/** All have one origin, and so share channels and locks. */
const APPS = Object.fromEntries(
  VERSIONS.map((one) => [one, one === 'new' ? OWN : `${OWN}/${one}`]),
);

/** Each release from that one on, with this build, in both orders. */
const pairsSince = (first: Version): Version[][] =>
  releasesSince(first).flatMap((release: Version) => [
    [release, 'new'],
    ['new', release],
  ]);

function relayOf(version: Version, ...flags: string[]) {
  const command =
    version === 'new' ? RELAY_COMMAND : `${released(version)}/ngxs-message-relay/cli.js`;
  return startRelay(flags, {}, command);
}

const dataOf = (page: Page) => page.evaluate(() => app.store.snapshot().data);

async function expectToWorkTogether(host: Page, child: Page) {
  const many = Array.from({ length: 1000 }, (_, id) => ({ id, at: new Date(id) }));
  const odd = [undefined, NaN, -0, 10n ** 30n, /a/g, new Uint8Array([1]), { $: 1 }];
  for (const value of [{ rows: many }, { rows: many.toReversed(), odd }, { rows: many.slice(1) }]) {
    expect(await dispatch(child, put(value))).toBe('done');
    expect([await dataOf(host), await dataOf(child)]).toEqual([value, value]);
  }
  expect(await dispatch(child, FAIL)).toMatchObject({ name: 'LimitError', limit: 3 });

  const cancelled = dispatch(child, WAIT);
  await shows(host, { handled: 1 });
  await host.evaluate((action) => void app.dispatch(action), WAIT);
  expect(await cancelled).toBe('cancelled');

  await dispatch(host, add(2));
  await dispatch(child, add(3));
  for (const page of [host, child]) {
    await shows(page, { count: 5, status: 'synced', errors: [], unhandled: [] });
  }
}

async function openTabsOf(context: BrowserContext, ...versions: Version[]) {
  const tabs = [];
  for (const version of versions) {
    tabs.push(await openTab(context, { role: 'auto', preset: 'logout' }, APPS[version]));
    await shows(tabs.at(-1)!, { status: 'synced' });
  }
  return tabs;
}

for (const [first, second] of pairsSince('1.0')) {
  test.describe(`${first} host and ${second} child`, () => {
    for (const messageHandler of ['port', 'broadcast']) {
      test(`work together on '${messageHandler}'`, async ({ context }) => {
        const host = await openTab(context, { role: true, messageHandler }, APPS[first]);
        const child = await openPopup(host, { role: false, messageHandler }, APPS[second]);
        await expectToWorkTogether(host, child);
      });
    }

    for (const relay of [first, second]) {
      test(`work together through the ${relay} relay`, async ({ run, open }) => {
        const { url } = await run(relayOf(relay));
        await expectToWorkTogether(
          await open(true, { url }, {}, APPS[first]),
          await open(false, { url }, {}, APPS[second]),
        );
      });
    }

    test('work together through a relay each, over one Redis', async ({ run, open }) => {
      test.skip(!process.env['REDIS_SERVER_PATH'], 'There is no redis-server.');
      const redis = await run(startRedis());
      const near = await run(relayOf(first, '--redis', redis.url));
      const far = await run(relayOf(second, '--redis', redis.url));
      await expectToWorkTogether(
        await open(true, { url: near.url }, {}, APPS[first]),
        await open(false, { url: far.url }, {}, APPS[second]),
      );
    });

    test('share a Blob, and errors that change', async ({ context }) => {
      const [host, child] = await openTabsOf(context, first, second);
      for (const text of ['one', 'two']) {
        await child.evaluate((text) => {
          const errors = [new DOMException(text, 'AbortError'), new AggregateError([text], text)];
          return app.dispatch({ type: '[Data] Put', value: { blob: new Blob([text]), errors } });
        }, text);
        const seen = await child.evaluate(async () => {
          const { blob, errors } = app.store.snapshot().data;
          return [await blob.text(), ...errors.map(String)];
        });
        expect(seen).toEqual([text, `AbortError: ${text}`, `AggregateError: ${text}`]);
      }
      for (const page of [host, child]) await shows(page, { errors: [] });
    });

    test('take over from each other, and back', async ({ context }) => {
      const [a, b, c, d] = await openTabsOf(context, first, second, first, second);
      await dispatch(d, add(1));
      await a.close();
      await shows(b, { role: 'host', count: 1, peers: [OWN, OWN] });
      await dispatch(c, add(2));
      await b.close();
      await shows(c, { role: 'host', count: 3, peers: [OWN] });
      await dispatch(d, add(4));
      await dispatch(c, { type: '[Session] Logout' });
      await shows(d, { succeeded: expect.arrayContaining(['[Session] Logout']) });
      for (const tab of [c, d]) await shows(tab, { count: 7, user: null, errors: [] });
    });
  });
}

test('old and new children of a new host get a large state, on old and new relays', async ({
  run,
  open,
}) => {
  test.skip(!process.env['REDIS_SERVER_PATH'], 'There is no redis-server.');
  // It opens a browser for each version of a child on each version of the relay.
  test.slow();
  const redis = await run(startRedis());
  const relays = [];
  for (const version of VERSIONS.toReversed())
    relays.push(await run(relayOf(version, '--redis', redis.url)));
  const host = await open(true, { url: relays[0].url });
  await dispatch(host, put('a'.repeat(100_000)));
  const children = [];
  for (const { url } of relays) {
    for (const app of Object.values(APPS)) children.push(await open(false, { url }, {}, app));
  }
  for (const child of children) await shows(child, { data: 'a'.repeat(100_000) });
  for (const [index, child] of children.entries()) {
    const data = String(index).repeat(100_000);
    expect(await dispatch(child, put(data))).toBe('done');
    for (const one of children) await shows(one, { data, status: 'synced', errors: [] });
  }
});

test('a new tab with local writes forwards to a 1.0 host, and writes once it is among its kind', async ({
  context,
}) => {
  const [old] = await openTabsOf(context, '1.0');
  const [second, third] = await openTabs(context, 2, { localWrites: true });
  await dispatch(third, add(1));
  await shows(old, { count: 1, handled: 1, errors: [] });
  await shows(third, { errors: [expect.stringMatching(/^unsupported: .*forwarded/)] });

  await old.close();
  await shows(second, { role: 'host', peers: [OWN] });
  const [late] = await openTabsOf(context, '1.0');
  await dispatch(third, add(2));
  await shows(late, { count: 3 });
  await dispatch(late, add(4));
  await shows(third, { count: 7, handled: 1 });
  await shows(late, { count: 7, errors: [] });
});

test('a 1.0 child gets the data of a value type, and goes on syncing', async ({ context }) => {
  const host = await openTab(context, { role: true, urls: true });
  const child = await openPopup(host, { role: false }, APPS['1.0']);
  await host.evaluate(() =>
    app.dispatch({ type: '[Data] Put', value: new URL('https://example.com/') }),
  );
  await dispatch(child, add());
  await shows(child, { count: 1, data: { value: 'https://example.com/' }, errors: [] });
});

test('new tabs with an appVersion and those of 1.0 stay apart', async ({ context }) => {
  const [oldHost, oldChild] = await openTabsOf(context, '1.0', '1.0');
  const [first, second] = await openTabs(context, 2, { appVersion: '2' });
  await dispatch(second, add(5));
  await first.close();
  await shows(second, { role: 'host', count: 5, errors: [expect.stringMatching(/^version/)] });
  expect(await dispatch(oldChild, add(1))).toBe('done');
  for (const tab of [oldHost, oldChild]) await shows(tab, { count: 1, errors: [] });

  const versioned = await openTab(context, { role: true, appVersion: '2' });
  const refused = await openPopup(versioned, { role: false }, APPS['1.0']);
  await shows(refused, { status: 'disconnected', errors: [expect.stringMatching(/^version/)] });
});

for (const release of RELEASES) {
  for (const preset of [undefined, 'denyAll']) {
    test(`flush() brings the state of a ${release} host, with the rules ${preset}`, async ({
      context,
    }) => {
      const host = await openTab(context, { role: true, debounce: 60_000, preset }, APPS[release]);
      const child = await openPopup(host, { role: false });
      for (const count of [1, 2, 3]) {
        await dispatch(host, add());
        const seen = await child.evaluate(async () => {
          await app.connection.flush();
          return app.store.snapshot().count;
        });
        expect(seen).toBe(count);
      }
    });
  }

  test(`a ${release} child takes the patch that only tells of a reset`, async ({ context }) => {
    const [host] = await openTabs(context, 1, { localWrites: true, debounce: 0 });
    const [child] = await openTabs(context, 1, {}, APPS[release]);
    await host.evaluate(async () => {
      app.store.reset({ ...app.store.snapshot(), data: { n: 1 } });
      await app.connection.flush();
      app.store.reset({ ...app.store.snapshot(), data: null });
      app.store.reset({ ...app.store.snapshot(), data: { n: 1 } });
      await app.connection.flush();
    });
    await dispatch(host, add());
    await shows(child, { count: 1, data: { n: 1 }, errors: [] });
  });
}

for (const [first, second] of pairsSince('1.1')) {
  test(`a ${first} host and a ${second} child merge their writes, and take over`, async ({
    context,
  }) => {
    const [host] = await openTabs(context, 1, { localWrites: true }, APPS[first]);
    const [child] = await openTabs(context, 1, { localWrites: true }, APPS[second]);
    await dispatch(child, put({ own: 1 }));
    await dispatch(host, add(2));
    await shows(host, { count: 2, data: { own: 1 }, errors: [] });
    await shows(child, { count: 2, handled: 0 });
    await child.evaluate(() => app.store.reset({ ...app.store.snapshot(), count: 0 }));
    await shows(host, { count: 0 });
    await host.close();
    await shows(child, { role: 'host', count: 0, data: { own: 1 }, errors: [] });
  });
}

for (const [first, second] of pairsSince('1.1')) {
  test(`what ${first} stored in IndexedDB, and as it closed, opens whole in ${second}`, async ({
    context,
  }) => {
    const setup = { localWrites: true, persist: {} };
    const data = { at: new Date(5), odd: [undefined, NaN, 10n ** 30n, new Uint8Array([1])] };
    const [host, child] = await openTabs(context, 2, setup, APPS[first]);
    await dispatch(child, put(data));
    await shows(child, { pendingWrites: 0 });
    await child.close();
    await host.evaluate((action) => {
      void app.dispatch(action);
      location.href = '/blank.html';
    }, add(7));
    await host.waitForURL('**/blank.html');
    await host.close();
    const [next] = await openTabs(context, 1, setup, APPS[second]);
    await shows(next, { count: 7, errors: [] });
    expect(await dataOf(next)).toEqual(data);
  });
}

for (const version of [0, 1]) {
  for (const localWrites of [false, true]) {
    test(`a row that an old tab adds survives its reload (stored version 0 to ${version}, local writes: ${localWrites})`, async ({
      context,
    }) => {
      const deployed = { role: 'auto', appVersion: '2', localWrites, persist: { version } };
      const [old] = await openTabs(context, 1, { appVersion: '1', localWrites, persist: {} });
      await commit(old, put(rows('before')));
      const [fresh] = await openTabs(context, 1, deployed);
      await commit(fresh, add());
      await shows(old, { errors: expect.arrayContaining([expect.stringMatching(/^version/)]) });

      await addRow(old, 'late');
      await old.goto(urlOf(deployed));
      const state = { count: 1, data: rows('before', 'late') };
      for (const tab of [await booted(old), fresh]) await shows(tab, state);
      for (const tab of [old, fresh]) await leave(tab);
      await shows(await openTab(context, deployed), { ...state, errors: [] });
    });
  }
}

test.describe('release 1.1, with a record that this build has stored', () => {
  const newHostOf = (context: BrowserContext, version: number) =>
    openTab(context, { role: true, preset: 'userId', persist: { version } });

  /** Release 1.1 refuses the option `userId`. */
  const oldHostOf = (context: BrowserContext, version: number) =>
    openTab(context, { role: true, persist: { version } }, APPS['1.1']);

  async function store(context: BrowserContext, version: number, ...actions: object[]) {
    const host = await newHostOf(context, version);
    await commit(host, ...actions);
    await leave(host);
    return recordIn(host);
  }

  test('opens it whole, and this build opens what 1.1 then saves', async ({ context }) => {
    const data = { at: new Date(5), odd: [undefined, NaN, 10n ** 30n, new Uint8Array([1])] };
    const record = await store(context, 2, LOG_OUT, put(data), add(1));
    expect(record?.head.notes.generations).toBeDefined();
    const old = await oldHostOf(context, 2);
    await shows(old, { count: 1, user: null, errors: [] });
    expect(await dataOf(old)).toEqual(data);
    await dispatch(old, add(2));
    await leave(old);

    const next = await newHostOf(context, 2);
    await shows(next, { count: 3, user: null, errors: [] });
    expect(await dataOf(next)).toEqual(data);
  });

  for (const hasCopy of [false, true]) {
    test(`leaves it alone if its own version is lower (with an older copy: ${hasCopy})`, async ({
      context,
    }) => {
      let record = await store(context, 2, put('newer'));
      if (hasCopy) record = await store(context, 1, put('older'));
      expect(record?.head.notes.older?.length).toBe(hasCopy ? 1 : undefined);
      const old = await oldHostOf(context, 1);
      await shows(old, { data: null, errors: [expect.stringMatching(/^version/)] });
      await dispatch(old, put('of 1.1'));
      await leave(old);
      expect(await recordIn(old)).toEqual(record);
      const data = hasCopy ? 'older' : 'newer';
      await shows(await newHostOf(context, 2), { data, errors: [] });
    });
  }

  test("of the record's version opens that version's state, and drops an older copy only as it saves", async ({
    context,
  }) => {
    await store(context, 2, put('newer'));
    const record = await store(context, 1, put('older'));
    const reader = await oldHostOf(context, 2);
    await shows(reader, { data: 'newer', errors: [] });
    await leave(reader);
    expect(await recordIn(reader)).toEqual(record);

    const writer = await oldHostOf(context, 2);
    await dispatch(writer, add());
    await leave(writer);
    await shows(await newHostOf(context, 2), { count: 1, data: 'newer', errors: [] });
  });
});

for (const [first, second] of pairsSince('1.1')) {
  for (const localWrites of [false, true]) {
    test(`${first} and ${second} tabs with persistence take over and go on saving (local writes: ${localWrites})`, async ({
      context,
    }) => {
      const setup = { localWrites, persist: { version: 2 } };
      const tabs = [];
      for (const build of [first, second, first]) {
        tabs.push(...(await openTabs(context, 1, setup, APPS[build])));
      }
      for (const [count, tab] of tabs.entries()) {
        await shows(tab, { role: 'host', count, errors: [] });
        await dispatch(tab, add());
        await expect.poll(() => storedIn(tab)).toMatchObject({ count: String(count + 1) });
        await leave(tab);
      }
      const [next] = await openTabs(context, 1, setup, APPS[second]);
      await shows(next, { count: 3, errors: [] });
    });
  }

  test(`${first} and ${second} tabs with an explicit name lose nothing as they follow each other`, async ({
    context,
  }) => {
    const setup = { persist: { name: 'desk' } };
    const [one] = await openTabs(context, 1, setup, APPS[first]);
    await dispatch(one, put('of the first'));
    await expect.poll(() => storedIn(one, 'desk')).toMatchObject({ data: '"of the first"' });
    const [other] = await openTabs(context, 1, setup, APPS[second]);
    await shows(other, { data: 'of the first' });
    expect(await dispatch(other, add())).toBe('done');
    await expect.poll(() => storedIn(one, 'desk')).toMatchObject({ count: '1' });

    await leave(one);
    await shows(other, { role: 'host', count: 1 });
    await dispatch(other, add());
    await leave(other);
    const [next] = await openTabs(context, 1, setup, APPS[first]);
    await shows(next, { count: 2, data: 'of the first', errors: [] });
  });

  test(`${first} and ${second} tabs with an explicit name run an action once`, async ({
    context,
  }) => {
    const setup = { persist: { name: 'desk' } };
    const tabs: Page[] = [];
    for (const build of [first, second, first, second]) {
      tabs.push(...(await openTabs(context, 1, setup, APPS[build])));
    }
    const runs = async () => {
      const views = await Promise.all(tabs.map(view));
      return views.reduce((sum, { handled }) => sum + handled, 0);
    };
    for (const [index, tab] of tabs.entries()) {
      expect(await dispatch(tab, add())).toBe('done');
      expect(await runs()).toBe(index + 1);
    }
  });
}

test.describe('beside a 1.1 tab with the same explicit name', () => {
  async function openBoth(context: BrowserContext) {
    const setup = { persist: { name: 'desk' } };
    const [old] = await openTabs(context, 1, setup, APPS['1.1']);
    await dispatch(old, put('secret'));
    await expect.poll(() => storedIn(old, 'desk')).toMatchObject({ data: '"secret"' });
    const [fresh] = await openTabs(context, 1, { ...setup, preset: 'userId' });
    await shows(fresh, { user: 'someone', data: 'secret' });
    return { old, fresh };
  }

  /** The 1.1 tab saves, and then the new tab has to read that record before it can save. */
  async function saveInBoth(old: Page, fresh: Page) {
    await dispatch(old, add(1));
    await expect.poll(() => storedIn(old, 'desk')).toMatchObject({ count: '1' });
    await commit(fresh, add(2));
  }

  test('a new tab keeps a change that it has flushed', async ({ context }) => {
    const { old, fresh } = await openBoth(context);
    await commit(fresh, put('flushed'));
    await saveInBoth(old, fresh);
    expect(await view(fresh)).toMatchObject({ data: 'flushed' });
  });

  test('a new tab stays logged out', async ({ context }) => {
    const { old, fresh } = await openBoth(context);
    await commit(fresh, put(null), LOG_OUT);
    await saveInBoth(old, fresh);
    expect(await view(fresh)).toMatchObject({ user: null, data: null });
  });
});

for (const [first, second] of pairsSince('1.2')) {
  test(`a ${second} child's flush() waits until a ${first} host has saved its writes`, async ({
    context,
  }) => {
    const setup = { localWrites: true, preset: 'userId', persist: {} };
    const [host] = await openTabs(context, 1, setup, APPS[first]);
    const [child] = await openTabs(context, 1, setup, APPS[second]);
    await commit(host, put(rows('first')));
    await shows(child, { data: rows('first') });

    const freeDatabase = await keepDatabaseBusy(host);
    await addRow(child, 'second');
    await child.evaluate(() => {
      app.flushing = app.connection.flush().then(() => (app.isFlushed = true));
    });
    await shows(host, { data: rows('first', 'second') });
    await dispatch(host, add());
    await shows(child, { count: 1, handled: 0 });
    expect(await child.evaluate(() => app.isFlushed)).toBeUndefined();
    await freeDatabase();
    await child.evaluate(() => app.flushing);
    expect(await storedIn(child)).toMatchObject({ data: JSON.stringify(rows('first', 'second')) });

    await host.close();
    await shows(child, { role: 'host', count: 1, pendingWrites: 0, errors: [] });
    await commit(child, add(2));
    await leave(child);
    const [next] = await openTabs(context, 1, setup, APPS[first]);
    await shows(next, { count: 3, data: rows('first', 'second'), errors: [] });
  });
}
