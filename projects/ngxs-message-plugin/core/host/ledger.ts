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

import type { BodyOf } from '../protocol/messages';
import { advance, type Progress, type ProgressRow, type ProgressRows } from '../protocol/progress';
import { randomId } from '../random-id';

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

  /** Whether the children have to keep their entries until they hear of a save. */
  get isStored(): boolean {
    return !!this.storage;
  }

  get hasNewSaves(): boolean {
    return this.newSaves().length > 0;
  }

  get hasNewProgress(): boolean {
    return this.unpublished.size > 0;
  }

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

  recordAction(): ProgressRow {
    const row = [this.ownName, (this.progress.get(this.ownName) ?? 0) + 1] as const;
    this.record(row);
    return row;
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
