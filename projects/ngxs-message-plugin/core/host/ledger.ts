/*
 * Tells a host's children which of their entries its state holds, and which of those it has saved.
 *
 *                                       progress     saved
 *   the host merges entry 3 of tab A    A: 3         A: 2     A shows the host's state, and keeps entry 3
 *   the save lands                      A: 3         A: 3     A forgets entry 3
 *
 * A forwarded action has no number of its child's. When one ends, the host numbers it as an entry of a
 * writer that stands for the host. The child can then tell in the same way whether its effects are saved.
 */

import type { State } from '../protocol/endpoint';
import { type Entry, holds, writerOf } from '../protocol/entry';
import type { BodyOf } from '../protocol/messages';
import { advance, type Progress, type ProgressRow, type ProgressRows } from '../protocol/progress';
import { randomId } from '../random-id';
import { sameSlices } from '../values/slices';

/** The storage of a host with persistence. */
export interface LedgerStorage {
  /** The progress in the stored record. It is another array after each save. */
  readonly savedProgress: ProgressRows;
  /** The progress has changed, and has to be saved even if the state has not. */
  progressed(): void;
}

type LedgerFields = Pick<BodyOf<'patch'>, 'progress' | 'saved'>;

export class Ledger {
  readonly progress: Progress = new Map();

  private readonly unpublished: Progress = new Map();
  private publishedSaves: ProgressRows = [];
  private ownName = '';

  constructor(private readonly storage?: LedgerStorage) {}

  /** A host that starts again may have lost its last numbers, so it numbers under a new name. */
  begin(): void {
    this.ownName = randomId().slice(0, 8);
  }

  inherit(progress: Iterable<ProgressRow>): void {
    const rows = [...progress];
    this.progress.clear();
    advance(this.progress, rows);
  }

  record(row: ProgressRow): void {
    advance(this.progress, [row]);
    advance(this.unpublished, [row]);
    this.storage?.progressed();
  }

  /** What a child is told of an entry that the state holds. It is nothing if the entry will never be saved. */
  receiptFor(entry: Entry): ProgressRow | undefined {
    return this.storage && holds(this.progress, entry)
      ? [writerOf(entry), entry.number]
      : undefined;
  }

  /** Returns a function to call when the forwarded action has ended, which gives its receipt. */
  beginAction(store: { state(): State }): (() => ProgressRow | undefined) | undefined {
    if (!this.storage) return undefined;
    const before = store.state();
    return () => {
      if (sameSlices(before, store.state())) return undefined;
      const row = [this.ownName, (this.progress.get(this.ownName) ?? 0) + 1] as const;
      this.record(row);
      return row;
    };
  }

  /**
   * A save is worth a patch of its own, as children keep their entries until they hear of it.
   * @param mayChildSucceed a child may become the next host, and would take entries for lost if it missed their rows
   */
  isPatchDue(mayChildSucceed: boolean): boolean {
    if (!this.storage) return false;
    return (mayChildSucceed && this.unpublished.size > 0) || this.newSaves().length > 0;
  }

  forSnapshot(): LedgerFields {
    const progress = [...this.progress];
    if (!this.storage) return { progress };
    const stored = new Map(this.storage.savedProgress);
    const saved = progress
      .filter(([writer, number]) => number > (stored.get(writer) ?? 0))
      .map(([writer]) => [writer, stored.get(writer) ?? 0] as const);
    return { progress, saved };
  }

  /** What has changed since the last call. */
  forPatch(): LedgerFields {
    const progress = [...this.unpublished];
    const saved = this.newSaves();
    this.unpublished.clear();
    this.publishedSaves = this.storage?.savedProgress ?? this.publishedSaves;
    return Object.assign(
      progress.length > 0 ? { progress } : {},
      saved.length > 0 ? { saved } : {},
    );
  }

  private newSaves(): ProgressRows {
    const saves = this.storage?.savedProgress;
    if (!saves || saves === this.publishedSaves) return [];
    const published = new Map(this.publishedSaves);
    return saves.filter(([writer, number]) => number !== published.get(writer));
  }
}
