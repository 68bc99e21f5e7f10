import { describe, expect, it, vi } from 'vitest';
import { MAX_UNSAVED_ENTRIES } from '../limits';
import { Log } from './log';

describe('a log whose host cannot save', () => {
  function overflowing() {
    const report = vi.fn();
    const log = new Log(report);
    const slices = [{ kind: 'removal', slice: 'cart' }] as const;
    log.keepUntilSaved({ entry: { by: 'tab.secret', number: 1, slices }, source: 'own' });
    for (let number = 1; number <= MAX_UNSAVED_ENTRIES; number++)
      log.addAction('Add', ['host', number]);
    return { log, report };
  }
  const allActions = ['host', MAX_UNSAVED_ENTRIES] as const;

  it('lets its oldest entry go, and reports that if the next host lacks it', async () => {
    const { log, report } = overflowing();
    expect(log.unsaved.size).toBe(MAX_UNSAVED_ENTRIES);
    log.meet(new Map([allActions]));
    expect(report.mock.calls).toMatchObject([[{ code: 'host-lost' }]]);
    await expect(log.rejectIfLost(Promise.resolve())).rejects.toBe(report.mock.calls[0][0]);
  });

  it('reports nothing if that entry is saved in the end', () => {
    const { log, report } = overflowing();
    log.release(new Map([['tab', 1], allActions]));
    log.meet(new Map());
    expect([log.unsaved.size, report.mock.calls]).toEqual([0, []]);
  });
});
