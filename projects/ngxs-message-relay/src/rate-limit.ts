const BURST_SECONDS = 2;

/** A token bucket. The returned function spends one token, and says whether there was one. */
export function rateLimit(perSecond: number): () => boolean {
  let tokens = perSecond * BURST_SECONDS;
  let countedAt = performance.now();
  return () => {
    const now = performance.now();
    tokens = Math.min(tokens + ((now - countedAt) * perSecond) / 1000, perSecond * BURST_SECONDS);
    countedAt = now;
    return --tokens >= 0;
  };
}
