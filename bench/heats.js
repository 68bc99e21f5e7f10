/* global bench */

const WARM_UP = 5;
const SAMPLES = Number(process.env.SAMPLES ?? 31);

/** A contender that has used up this much on one change keeps the samples that it has. */
const BUDGET_MS = 4000;

/** A quadratic diff that needs this long for 1,000 rows needs minutes for 10,000. */
const HOPELESS_MS = 200;

/** The samples of each contender for one change. */
export async function runHeats(page, heat, everyone, count = SAMPLES) {
  const samples = Object.fromEntries(everyone.map((name) => [name, []]));
  const hasTime = (name) => samples[name].reduce((sum, { total }) => sum + total, 0) < BUDGET_MS;
  for (let sample = 0; sample < WARM_UP + count; sample++) {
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

/** The contenders that are too slow to be measured on this change. */
export async function findHopeless(page, change, contenders) {
  const results = await page.evaluate((heat) => bench.race(heat), {
    change,
    size: 1000,
    contenders,
    sample: 0,
  });
  return new Set(
    Object.entries(results).flatMap(([name, { total }]) => (total > HOPELESS_MS ? [name] : [])),
  );
}
