import { expect, test } from '@playwright/test';
import { dispatch, openTabs, shows, view } from './support/windows';

test('local state stays in its tab, and every tab hears of a logout once', async ({ context }) => {
  const [host, actor, bystander] = await openTabs(context, 3, { preset: 'logout' });
  await dispatch(bystander, { type: '[Ui] Open', panel: 'chart' });
  await dispatch(actor, { type: '[Session] Logout' });
  await shows(host, { user: null, ui: 'home', succeeded: ['[Session] Logout'] });
  await shows(actor, { user: null, ui: 'login', succeeded: ['[Session] Logout'] });
  await shows(bystander, { user: null, ui: 'chart', succeeded: ['[Ui] Open', '[Session] Logout'] });
});

test('the host loads a feature that a child has opened', async ({ context }) => {
  const [host, child] = await openTabs(context, 2, { preset: 'lazyReports' });
  await child.evaluate(() => app.loadReports());
  expect(await view(host)).not.toHaveProperty('reports');
  await dispatch(child, { type: '[Reports] Add', title: 'Sales' });
  await shows(child, { reports: ['Sales'], errors: [] });
});

test('a host that cannot load it says so in both tabs', async ({ context }) => {
  const [host, child] = await openTabs(context, 2);
  await child.evaluate(() => app.loadReports());
  expect(await dispatch(child, { type: '[Reports] Add', title: 'Sales' })).toMatchObject({
    code: 'no-handler',
    mayHaveRun: false,
  });
  for (const tab of [host, child]) {
    await shows(tab, { errors: [expect.stringMatching(/^no-handler: .*lazyStates/)] });
  }
});
