const FIRST_DELAY_MS = 250;

/** Short enough that a child recovers within five seconds of a link healing. */
const LONGEST_DELAY_MS = 2000;

/** How long to wait after that many tries have gone unanswered. */
export function backoff(tries: number): number {
  return Math.min(FIRST_DELAY_MS * 2 ** tries, LONGEST_DELAY_MS);
}
