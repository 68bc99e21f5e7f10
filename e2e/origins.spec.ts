import { expect, test } from '@playwright/test';
import {
  add,
  dispatch,
  FAIL,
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

test('a refusal by a farther host does not disturb a child that has a nearer one', async ({
  context,
}) => {
  const portal = await openTab(context, { role: true }, PARTNER);
  const host = await openFrame(portal, { role: true });
  const child = await openFrame(host, { role: false });
  await dispatch(child, add());
  await shows(portal, { errors: [expect.stringMatching(/^forbidden/)] });
  await shows(child, { count: 1, errors: [] });
});
