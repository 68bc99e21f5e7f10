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
  'entity map': { minSerial: 53, maxSilentBreaks: 0 },
  'normalized relations': { minSerial: 38, maxSilentBreaks: 0 },
  cart: { minSerial: 53, maxSilentBreaks: 0 },
  'cart with variants': { minSerial: 54, maxSilentBreaks: 0 },
  'cart with a stored total': { minSerial: 26, maxSilentBreaks: 0 },
  'board of cards': { minSerial: 56, maxSilentBreaks: 0 },
  'board of ids': { minSerial: 56, maxSilentBreaks: 0 },
  'nested tree': { minSerial: 56, maxSilentBreaks: 0 },
  'tree by parent id': { minSerial: 40, maxSilentBreaks: 2 },
  'paged list': { minSerial: 40, maxSilentBreaks: 0 },
  search: { minSerial: 42, maxSilentBreaks: 0 },
  'endless feed': { minSerial: 30, maxSilentBreaks: 0 },
  form: { minSerial: 51, maxSilentBreaks: 0 },
  settings: { minSerial: 56, maxSilentBreaks: 0 },
  'ranges and tuples': { minSerial: 56, maxSilentBreaks: 0 },
  'request status': { minSerial: 30, maxSilentBreaks: 0 },
  'checkout options': { minSerial: 42, maxSilentBreaks: 0 },
  session: { minSerial: 40, maxSilentBreaks: 0 },
  'notifications with a count': { minSerial: 24, maxSilentBreaks: 4 },
  'multiple selection': { minSerial: 48, maxSilentBreaks: 4 },
  'open tabs': { minSerial: 35, maxSilentBreaks: 2 },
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
