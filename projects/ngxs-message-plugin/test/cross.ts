import { applyChange } from '../core/merge/apply-change';
import { changeBetween } from '../core/merge/change-between';
import { decode } from '../core/values/decode';
import { encode } from '../core/values/encode';
import { formatPath } from '../core/values/path';
import { deepFreeze } from './arbitraries';

/** One write, or several that travel together. */
export type Writes = ((state: any) => unknown) | ((state: any) => unknown)[];

export const overJson = (value: unknown): any =>
  decode(JSON.parse(JSON.stringify(encode(value, false))));

/** Two windows write to `base` at the same moment, and the host gets `first` before `second`. */
export function cross(base: unknown, first: Writes, second: Writes) {
  const conflicts: string[] = [];
  const onConflict = (path: readonly unknown[], isLost: boolean) =>
    conflicts.push(`${isLost ? 'lost' : 'won'} ${formatPath(path)}`);
  let result: any = overJson(deepFreeze(base));
  for (const writes of [first, second]) {
    const steps = [base];
    for (const write of [writes].flat()) steps.push(deepFreeze(write(steps.at(-1))));
    const change = changeBetween(base, steps.at(-1), undefined, { steps });
    if (change) result = applyChange(deepFreeze(result), overJson(change), { onConflict });
  }
  return { result, conflicts };
}

export function crossBothWays(base: unknown, one: Writes, other: Writes) {
  return [cross(base, one, other), cross(base, other, one)];
}
