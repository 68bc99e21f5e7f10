const BURST_SECONDS = 2;

/** A token bucket. The returned function spends tokens, and says whether any were left before. */
export function rateLimit(perSecond: number): (cost: number) => boolean {
  let tokens = perSecond * BURST_SECONDS;
  let countedAt = performance.now();
  return (cost) => {
    const now = performance.now();
    tokens = Math.min(tokens + ((now - countedAt) * perSecond) / 1000, perSecond * BURST_SECONDS);
    countedAt = now;
    tokens -= cost;
    return tokens + cost >= 1;
  };
}
