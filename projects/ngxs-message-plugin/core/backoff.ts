/**
 * Exponential backoff, for every retry in the plugin and the relay. The wait starts at `first` and
 * doubles with each failure, up to `longest`.
 *
 * The defaults are a child's, and give 250, 500, 1,000, 2,000, 2,000... ms. That is short enough for
 * the child to recover within five seconds of a link healing.
 */
export function backoff(failures: number, first = 250, longest = 2000): number {
  return Math.min(first * 2 ** failures, longest);
}
