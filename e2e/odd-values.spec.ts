import { expect, type BrowserContext, test } from '@playwright/test';
import {
  add,
  type Context,
  dispatch,
  openFrame,
  openPopup,
  openTab,
  openTabs,
  OWN,
  PARTNER,
  reload,
  shows,
  view,
} from './support/windows';

/** Puts what `make` gives beside a Blob, where no test has to carry it out of the page. */
async function putOdd(window: Context, make: string) {
  return window.evaluate(`(async () => app.dispatch({
    type: '[Data] Put',
    value: { odd: await (${make}), blob: new Blob(['kept']) },
  }))()`);
}

const keysOfData = (window: Context) =>
  window.evaluate(() => Object.keys(app.store.snapshot().data));
const countOf = (window: Context) => expect.poll(() => window.evaluate(() => app.view().count));
const errorsOf = (window: Context) => window.evaluate(() => app.view().errors);
const atOdd = [expect.stringMatching(/^not-serializable: .* at data\.odd: /)];

const HANDLE = 'navigator.storage.getDirectory()';
const MODULE = 'new WebAssembly.Module(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]))';

async function withPartner(context: BrowserContext) {
  const host = await openTab(context, { role: true, origin: [OWN, PARTNER] });
  const partner = await openFrame(host, { role: false, origin: OWN }, PARTNER);
  await shows(partner, { status: 'synced' });
  return { host, partner };
}

for (const [name, make] of Object.entries({
  'a detached buffer': '((buffer) => (buffer.transfer(), buffer))(new ArrayBuffer(8))',
  'a window of another origin': 'frames[0]',
  'the location of one': 'frames[0].location',
})) {
  test(`${name} is left out by the host, and the rest syncs`, async ({ context }) => {
    const { host, partner } = await withPartner(context);
    await putOdd(host, make);
    await reload(partner);
    for (const _ of [1, 2]) await dispatch(partner, add());
    await shows(partner, { count: 2, status: 'synced', errors: [] });
    expect([await keysOfData(partner), await errorsOf(host)]).toEqual([['blob'], atOdd]);
  });
}

for (const [name, make] of Object.entries({
  'a file handle': HANDLE,
  'a WebAssembly module': MODULE,
})) {
  test(`${name} is left out where it cannot be read, and arrives where it can`, async ({
    context,
  }) => {
    const { host, partner } = await withPartner(context);
    const popup = await openPopup(host, { role: false });
    await shows(popup, { status: 'synced' });
    for (const arrival of [() => putOdd(host, make), () => reload(partner)]) {
      await arrival();
      expect(await dispatch(partner, add())).toBe('done');
      expect([await keysOfData(partner), await errorsOf(partner)]).toEqual([['blob'], atOdd]);
      expect(await partner.evaluate(() => app.store.snapshot().data.blob.text())).toBe('kept');
    }
    await countOf(popup).toBe(2);
    expect(await keysOfData(popup)).toEqual(['odd', 'blob']);
    expect([await errorsOf(host), await errorsOf(popup)]).toEqual([[], []]);
  });
}

test('an action that the host cannot read fails with the path, and holds up no other', async ({
  context,
}) => {
  const { host, partner } = await withPartner(context);
  expect(await putOdd(partner, MODULE)).toMatchObject({
    code: 'not-serializable',
    path: 'value.odd',
    mayHaveRun: false,
  });
  expect(await dispatch(partner, add())).toBe('done');
  expect(await view(host)).toMatchObject({ count: 1, data: null });
});

test('tabs go on without a value that only its own tab can read, also through a takeover', async ({
  context,
}) => {
  const [first, second, third] = await openTabs(context, 3);
  await putOdd(first, MODULE);
  await dispatch(second, add());
  expect([await keysOfData(second), await errorsOf(second)]).toEqual([['blob'], atOdd]);
  await first.close();
  await shows(second, { role: 'host' });
  await dispatch(third, add());
  await countOf(third).toBe(2);
  expect(await keysOfData(third)).toEqual(['blob']);
});
