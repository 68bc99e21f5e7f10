import { MAX_WRITERS } from '../limits';

/** For each writer, the number of its last write that a state holds. The latest writer comes last. */
export type Progress = Map<string, number>;

export type ProgressEntries = readonly (readonly [writer: string, count: number])[];

export function advance(progress: Progress, entries: ProgressEntries = []): void {
  for (const [writer, count] of entries) {
    progress.delete(writer);
    progress.set(writer, count);
    if (progress.size > MAX_WRITERS) progress.delete(progress.keys().next().value as string);
  }
}
