import { expect } from '@playwright/test';
import { openPopup, withExtension } from '../support/extension';
import { storedIn } from '../support/windows';
import { test } from './support';

test.describe(() => {
  test.use({ entry: 'main' });

  for (const hasWorker of [true, false]) {
    test(
      `tabs share a store that outlives them, ${hasWorker ? 'with' : 'without'} SharedWorker`,
      { tag: ['@main', '@worker', '@tab'] },
      async ({ tab, context }) => {
        if (!hasWorker) await context.addInitScript('delete window.SharedWorker');
        const tabs = [await tab(), await tab()];
        await tabs[1].getByRole('button').click();
        await expect(tabs[0].locator('output')).toHaveText('1');
        const session = await context.newCDPSession(tabs[0]);
        const { targetInfo } = await session.send('Target.getTargetInfo');
        const { targetInfos } = await session.send('Target.getTargets');
        const ours = targetInfos.filter(
          (one) => one.browserContextId === targetInfo.browserContextId,
        );
        expect(ours.some(({ type }) => type === 'shared_worker')).toBe(hasWorker);

        await expect.poll(async () => (await storedIn(tabs[0]))?.['orders']).toContain('ACME');
        await Promise.all(tabs.map((page) => page.close()));
        await expect((await tab()).locator('output')).toHaveText('1');
      },
    );
  }
});

withExtension('dist/docs/extension/browser')(
  'two popups share the store of an extension',
  { tag: '@extension' },
  async ({ context }) => {
    const popups = [await openPopup(context), await openPopup(context)];
    await popups[1].getByRole('button').click();
    await expect(popups[0].locator('output')).toHaveText('1');
  },
);
