import { expect, test } from '@playwright/test';
import { CHROMIUM_ARGS } from '../scripts/programs.js';
import {
  add,
  dispatch,
  FAIL,
  FILE,
  openFrame,
  openPopup,
  openTab,
  OWN,
  PARTNER,
  put,
  shows,
} from './support/windows';

test('a cross-origin iframe syncs when each end lists the other', async ({ context }) => {
  const host = await openTab(context, { role: true, origin: [OWN, PARTNER] });
  const frame = await openFrame(host, { role: false, origin: OWN }, PARTNER);
  await dispatch(frame, add(2));
  await shows(frame, { count: 2, peers: [OWN] });
  await shows(host, { count: 2, peers: [PARTNER] });
  expect(await dispatch(frame, FAIL)).toMatchObject({ stack: 'LimitError: Too high' });
});

test('a host refuses an origin that it does not list, and serves the others', async ({
  context,
}) => {
  const host = await openTab(context, { role: true });
  await dispatch(host, add(2));
  const stranger = await openFrame(
    host,
    { role: false, origin: OWN, dispatchTimeout: 200 },
    PARTNER,
  );
  const advice = [expect.stringMatching(new RegExp(`^forbidden: .*${PARTNER}.*"origin" option`))];
  await shows(stranger, { status: 'disconnected', count: 0, errors: advice });
  expect(await dispatch(stranger, add())).toMatchObject({ mayHaveRun: false });

  await shows(await openFrame(host, { role: false }), { count: 2 });
  await shows(host, { count: 2, peers: [OWN], errors: advice });
});

test('a child refuses a host that it does not trust', async ({ context }) => {
  const host = await openTab(context, { role: true, origin: PARTNER });
  await dispatch(host, add(2));
  const frame = await openFrame(host, { role: false }, PARTNER);
  await shows(frame, {
    status: 'disconnected',
    count: 0,
    errors: [expect.stringContaining(`Refused a host at ${OWN}`)],
  });
  await shows(host, { peers: [] });
});

test("a partner's iframe has its own view and actions, and our popup has all", async ({
  context,
}) => {
  const host = await openTab(context, {
    role: true,
    origin: [OWN, PARTNER],
    preset: 'partnerRules',
  });
  const partner = await openFrame(host, { role: false, origin: OWN }, PARTNER);
  const popup = await openPopup(host, { role: false });
  expect(await dispatch(popup, put('secret'))).toBe('done');
  expect(await dispatch(partner, put('forged'))).toMatchObject({ code: 'forbidden' });
  expect(await dispatch(partner, add(2))).toBe('done');
  await shows(partner, { count: 2, data: null });
  await shows(popup, { count: 2, data: 'secret' });
});

test('a refusal by a farther host does not disturb a child whose nearer one is slow', async ({
  context,
}) => {
  const portal = await openTab(context, { role: true }, PARTNER);
  await portal.addInitScript(() => {
    let knocks = 0;
    addEventListener('message', (event) => {
      if (event.data?.type === 'knock' && knocks++ === 0) event.stopImmediatePropagation();
    });
  });
  const host = await openFrame(portal, { role: true });
  const child = await openFrame(host, { role: false });
  await dispatch(child, add());
  await shows(portal, { errors: [expect.stringMatching(/^forbidden/)] });
  await shows(child, { count: 1, errors: [] });
});

test('a refusal by a farther host is reported when no nearer one answers', async ({ context }) => {
  const portal = await openTab(context, { role: true }, PARTNER);
  const child = await openFrame(await openFrame(portal, { role: false }), { role: false });
  await shows(child, { status: 'disconnected', errors: [expect.stringMatching(/^forbidden/)] });
});

const SANDBOX = { sandbox: 'allow-scripts allow-popups allow-popups-to-escape-sandbox' };
const refusal = (advice: RegExp) => ({ count: 0, errors: [expect.stringMatching(advice)] });

test("a sandboxed iframe is refused until the host follows the error's advice", async ({
  context,
}) => {
  const strict = await openTab(context, { role: true });
  await shows(await openFrame(strict, { role: false }, OWN, SANDBOX), { status: 'disconnected' });
  await shows(strict, refusal(/at null\. .*add it to the host's "origin"/));

  const host = await openTab(context, { role: true, origin: 'null' });
  const frame = await openFrame(host, { role: false }, OWN, SANDBOX);
  expect(await dispatch(frame, add(2))).toBe('done');
  await shows(host, { count: 2, peers: ['null'], errors: [] });
});

test("'null' does not admit an opaque frame that another window holds", async ({ context }) => {
  const host = await openTab(context, { role: true, origin: 'null' });
  await dispatch(host, add(2));
  const partner = await openFrame(host, { role: true, broadcastChannelName: 'its own' }, PARTNER);
  const nested = await openFrame(partner, { role: false }, OWN, SANDBOX);
  await shows(nested, { status: 'disconnected', count: 0 });
  await shows(host, {
    peers: [],
    errors: [expect.stringContaining("only the host's own iframes")],
  });
});

test("'null' does not make a child on the web trust an opaque window that opened it", async ({
  context,
}) => {
  const site = await openTab(context, { role: true, broadcastChannelName: 'its own' }, PARTNER);
  const opaque = await openFrame(site, { role: true, origin: '*' }, PARTNER, SANDBOX);
  await dispatch(opaque, add(2));
  const child = await openPopup(opaque, { role: false, origin: [OWN, 'null'] });
  await shows(child, refusal(/Refused a host at null/));
});

test('an app on file: starts in every role, and syncs with its own windows', async ({
  context,
}) => {
  const host = await openTab(context, { role: true }, FILE);
  const popup = await openPopup(host, { role: false }, FILE);
  const frame = await openFrame(host, { role: false }, FILE);
  await dispatch(popup, add(2));
  for (const window of [host, popup, frame]) await shows(window, { count: 2, errors: [] });

  const tab = await openTab(context, { role: 'auto' }, FILE);
  await dispatch(tab, add());
  await shows(tab, { role: 'host', count: 1 });
});

test('where files share an origin, as in Electron, that does not admit a sandboxed frame', async ({
  playwright,
  launchOptions,
}) => {
  const args = [...CHROMIUM_ARGS, '--allow-file-access-from-files'];
  await using browser = await playwright.chromium.launch({ ...launchOptions, args });
  const host = await openTab(await browser.newContext(), { role: true }, FILE);
  const nested = await openFrame(
    await openPopup(host, { role: false }, FILE),
    { role: false },
    FILE,
  );
  await dispatch(nested, add(2));
  await shows(await openFrame(host, { role: false }, FILE, SANDBOX), {
    status: 'disconnected',
    count: 0,
  });
  await shows(host, { count: 2, peers: ['file://', 'file://'] });
});
