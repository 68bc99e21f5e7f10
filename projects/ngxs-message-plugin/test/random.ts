import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';

export function seededRandom(seed: number) {
  const generator = mersenne(seed);
  const float = () => uniformFloat64(generator);
  const below = (limit: number) => Math.floor(float() * limit);
  return {
    float,
    below,
    chance: (probability: number) => float() < probability,
    pick: <T>(items: readonly T[]) => items[below(items.length)],
  };
}

export type Random = ReturnType<typeof seededRandom>;
