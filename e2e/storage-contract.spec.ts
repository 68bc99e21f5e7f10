import { expect, test } from '@playwright/test';
import { STORAGE_CONTRACT } from '../projects/ngxs-message-plugin/test/storage-contract';
import { booted, OWN } from './support/windows';

for (const title of Object.keys(STORAGE_CONTRACT)) {
  test(`indexedDbStorage ${title}`, async ({ page }) => {
    await page.goto(`${OWN}/storage.html`);
    await booted(page);
    const json = await page.evaluate(async (title) => {
      const comparisons: object[] = [];
      await app.STORAGE_CONTRACT[title](app.indexedDbStorage, (actual: any, expected: any) =>
        comparisons.push({ actual, expected }),
      );
      // JSON escapes lone surrogates, so they leave the page as they are.
      return JSON.stringify(comparisons);
    }, title);

    const comparisons = JSON.parse(json);
    expect(comparisons).not.toEqual([]);
    for (const { actual, expected } of comparisons) expect(actual).toEqual(expected);
  });
}
