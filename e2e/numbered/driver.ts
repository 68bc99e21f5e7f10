import { writeFile } from 'node:fs/promises';
import { expect, type Page, test } from '@playwright/test';
import { OWN, shows, view } from '../support/windows';
import type { Happening } from './diary';
import { type FinalState, judge, summaryOf } from './oracle';
import type { injectWriter } from './writer';

declare global {
  const writer: ReturnType<typeof injectWriter>;
}

export const NUMBERED = `${OWN}/numbered`;
/** Fixes the choices of a run. Its timing is still that of real processes. */
export const SEED = Number(process.env['SEED'] ?? 1);
/** `SCALE=10` gives a run ten times as many kills or reloads. */
export const SCALE = Number(process.env['SCALE'] ?? 1);

/** Ends the writing, and gives the state on which all the windows then agree. */
export async function settle(pages: Page[]): Promise<FinalState> {
  await Promise.all(pages.map((page) => page.evaluate(() => writer.stop())));
  for (const page of pages) await shows(page, { status: 'synced', pendingWrites: 0 });
  // The first round brings every write to the host, and the second brings the result to every window.
  for (const page of [...pages, ...pages])
    await page.evaluate(() => (writer.flush(), writer.stop()));
  const state = await finalStateOf(pages[0]);
  for (const page of pages) expect(await finalStateOf(page)).toEqual(state);
  expect(new Set(state.marks)).toEqual(new Set(state.collected));
  return state;
}

export async function finalStateOf(page: Page): Promise<FinalState> {
  await expect.poll(async () => (await view(page)).inbox.waiting).toEqual({});
  const { marks, inbox, counts, unhandled } = await view(page);
  expect(unhandled).toEqual([]);
  return { marks, collected: inbox.collected, counts };
}

/** Checks that the windows end with these marks, and that each was applied once. */
export async function expectMarks(pages: Page[], marks: string[]) {
  expect(await settle(pages)).toMatchObject({ marks, collected: marks });
}

/** Also prints the totals, and keeps the diaries among the test's results. */
export async function verdictOn(pages: Page[], state: FinalState, totals: object) {
  const diaries: Happening[][] = await Promise.all(
    pages.map((page) => page.evaluate(() => writer.readDiary())),
  );
  const verdict = judge(diaries, state);
  const errors = diaries.flat().filter((happening) => happening.kind === 'error');
  console.log(JSON.stringify({ seed: SEED, ...totals, ...summaryOf(verdict) }));
  await writeFile(test.info().outputPath('run.json'), JSON.stringify({ verdict, diaries, state }));
  return { ...verdict, diaries, errors };
}

/**
 * Has the page show `confirm()`, and returns a function that answers it. A tab in the same process would be
 * blocked too, so a test in which another tab acts meanwhile also shows that the two have separate processes.
 */
export async function block(page: Page, then?: 'reload') {
  const opened = page.waitForEvent('dialog');
  await page.evaluate((then) => {
    setTimeout(() => {
      confirm('Delete it?');
      if (then) location.reload();
    });
  }, then);
  const dialog = await opened;
  // This fails if the box has closed by itself.
  return () => dialog.accept();
}
