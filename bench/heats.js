/* global bench */

const WARM_UP = 5;
const SAMPLES = Number(process.env.SAMPLES ?? 31);

/** A contender that has used up this much on one change keeps the samples that it has. */
const BUDGET_MS = 8000;

/** The samples of each contender for one change. */
export async function runHeats(page, heat, everyone) {
  const samples = Object.fromEntries(everyone.map((name) => [name, []]));
  const hasTime = (name) => samples[name].reduce((sum, { total }) => sum + total, 0) < BUDGET_MS;
  for (let sample = 0; sample < WARM_UP + SAMPLES; sample++) {
    const contenders = everyone.filter(hasTime);
    const results = await page.evaluate((one) => bench.race(one), {
      ...heat,
      contenders,
      sample,
      weighs: sample < 2 * WARM_UP,
    });
    for (const name of contenders)
      samples[name].push({ ...results[name], child: results[name].total - results[name].host });
  }
  if (!samples.plugin.every(({ isCorrect }) => isCorrect))
    throw new Error(`The child differs after: ${heat.change}`);
  return Object.fromEntries(
    Object.entries(samples).map(([name, all]) => [
      name,
      all.slice(Math.min(WARM_UP, all.length >> 1)),
    ]),
  );
}

/** An app that changes its state all day runs optimized code, so every contender gets to that first. */
export async function warmUp(page, contenders) {
  await page.evaluate(async (contenders) => {
    for (let sample = 0; sample < 40; sample++) {
      for (const change of bench.changes)
        await bench.race({ change, size: 200, contenders, sample });
    }
  }, contenders);
}
