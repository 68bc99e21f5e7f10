import { MAX_WRITERS } from '../limits';

/** For each writer, the number of its last entry that a state holds. The latest writer comes last. */
export type Progress = Map<string, number>;

export type ProgressRow = readonly [writer: string, number: number];
export type ProgressRows = readonly ProgressRow[];

export function advance(progress: Progress, rows: ProgressRows = []): void {
  for (const [writer, number] of rows) {
    progress.delete(writer);
    progress.set(writer, number);
    if (progress.size > MAX_WRITERS) progress.delete(progress.keys().next().value as string);
  }
}

/** A few rows for `mayHaveForgotten`. The latest lasts longest, and the others outlive a lost save. */
export function landmarksIn(progress: Progress): ProgressRows {
  const rows = [...progress];
  const places = [0.5, 0.9, 1].map((share) => Math.ceil(share * rows.length) - 1);
  return rows.length > 0 ? places.map((place) => rows[place]) : [];
}

/**
 * A writer that is missing from a full table may have had an entry applied, and been forgotten since.
 * Rows are forgotten oldest first. So a row from before the entry was sent, if it is still there as it
 * was, proves that no later row is gone.
 *
 * @param sentAfter the landmarks from before the entry was first sent, or nothing if it never was
 */
export function mayHaveForgotten(
  progress: Progress,
  writer: string,
  sentAfter: ProgressRows | undefined,
): boolean {
  if (!sentAfter || progress.size < MAX_WRITERS || progress.has(writer)) return false;
  return !sentAfter.some(([other, number]) => progress.get(other) === number);
}
