/*
 * Holds the merge to its recorded scores on the corpus in test/crossings.
 *
 *   CROSSINGS=broken npx vitest run crossings    prints the scores, and the runs that break an invariant
 *   CROSSINGS=all npx vitest run crossings       also prints the other runs that give no serial result
 */

import { describe, expect, it } from 'vitest';
import { CORPUS } from '../../test/crossings/corpus';
import { crossAllPairs, scoreOf } from '../../test/crossings/harness';
import { reportOn } from '../../test/crossings/report';

/** Tighten a shape's bounds when the merge gets better at that shape. */
const BOUNDS: Record<string, { minSerial: number; maxSilentBreaks: number }> = {
  'todo list': { minSerial: 55, maxSilentBreaks: 0 },
  'entity map': { minSerial: 52, maxSilentBreaks: 0 },
  'normalized relations': { minSerial: 38, maxSilentBreaks: 0 },
  cart: { minSerial: 53, maxSilentBreaks: 2 },
  'cart with variants': { minSerial: 47, maxSilentBreaks: 3 },
  'cart with a stored total': { minSerial: 26, maxSilentBreaks: 0 },
  'board of cards': { minSerial: 46, maxSilentBreaks: 2 },
  'board of ids': { minSerial: 50, maxSilentBreaks: 6 },
  'nested tree': { minSerial: 32, maxSilentBreaks: 4 },
  'tree by parent id': { minSerial: 38, maxSilentBreaks: 4 },
  'paged list': { minSerial: 36, maxSilentBreaks: 4 },
  search: { minSerial: 32, maxSilentBreaks: 0 },
  'endless feed': { minSerial: 30, maxSilentBreaks: 0 },
  form: { minSerial: 51, maxSilentBreaks: 0 },
  settings: { minSerial: 56, maxSilentBreaks: 0 },
  'ranges and tuples': { minSerial: 52, maxSilentBreaks: 2 },
  'request status': { minSerial: 28, maxSilentBreaks: 0 },
  'checkout options': { minSerial: 34, maxSilentBreaks: 6 },
  session: { minSerial: 30, maxSilentBreaks: 8 },
  'notifications with a count': { minSerial: 24, maxSilentBreaks: 4 },
  'multiple selection': { minSerial: 48, maxSilentBreaks: 5 },
  'open tabs': { minSerial: 34, maxSilentBreaks: 4 },
};

describe('writes that cross', () => {
  it.each(CORPUS)('do no worse than recorded for $name', (shape) => {
    const { serial, silentBreaks } = scoreOf(crossAllPairs(shape));
    const { minSerial, maxSilentBreaks } = BOUNDS[shape.name];

    expect.soft(silentBreaks, 'silent breaks').toBeLessThanOrEqual(maxSilentBreaks);
    expect.soft(serial, 'serial results').toBeGreaterThanOrEqual(minSerial);
  });

  it.runIf(process.env['CROSSINGS'])('are listed on request', () => {
    console.log(reportOn(CORPUS, process.env['CROSSINGS'] === 'all'));
  });
});
