import { vi } from 'vitest';
import { WriteMerger } from '../core/host/write-merger';

/** Plants a fault: before each merge, every host forgets how far each writer has come. */
export function makeHostsForgetProgress() {
  const { merge } = WriteMerger.prototype;
  vi.spyOn(WriteMerger.prototype, 'merge').mockImplementation(function (
    this: WriteMerger,
    ...entry
  ) {
    this['options'].ledger.progress.clear();
    return merge.apply(this, entry);
  });
}
