import { MAX_BATCH } from '../limits';

/**
 * For each slice, how many times it has been reset. A patch alone cannot tell a reset from an edit
 * that happens to end at the defaults, and a reset may change nothing but local fields.
 */
export type Generations = Map<string, number>;

export type GenerationEntries = readonly (readonly [slice: string, generation: number])[];

/** The `generations` field of a message, which is left out when it would be empty. */
export function generationsField(
  generations: Iterable<GenerationEntries[number]>,
  isSent: (slice: string) => boolean = () => true,
): { generations: GenerationEntries } | undefined {
  const entries = [...generations].filter(([slice]) => isSent(slice));
  return entries.length > 0 ? { generations: entries.slice(-MAX_BATCH) } : undefined;
}
