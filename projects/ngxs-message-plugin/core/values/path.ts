import { MAX_REPORTED_PATHS } from '../limits';

/** Such as `orders.rows[3].onClick`. */
export function formatPath(keys: readonly unknown[]): string {
  const steps = keys.map((key) => {
    if (typeof key === 'function') return '[function]';
    if (typeof key !== 'string') return `[${String(key)}]`;
    return /^[a-z_$][\w$]*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
  });
  return steps.join('').replace(/^\./, '');
}

/**
 * Passes on each faulty place of a state once, and only so many for one slice.
 * @param report is given a sentence to add when no more will follow
 */
export function oncePerPath<Fault extends { readonly path: string }>(
  report: (fault: Fault, postscript: string) => void,
): (fault: Fault) => void {
  const slices = new Map<string, Set<string>>();
  return (fault) => {
    // The same field of another row, or of this row after it moved, is the same fault.
    const pattern = fault.path.replace(/\[\d+\]/g, '[]');
    const [slice] = /^.?[^.[]*/.exec(pattern) as RegExpExecArray;
    const reported = slices.get(slice) ?? new Set();
    if (reported.has(pattern) || reported.size >= MAX_REPORTED_PATHS) return;
    slices.set(slice, reported.add(pattern));
    const isLast = reported.size === MAX_REPORTED_PATHS;
    report(fault, isLast ? ' No more are reported for this slice.' : '');
  };
}
