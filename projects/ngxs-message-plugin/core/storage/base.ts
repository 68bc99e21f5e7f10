import type { State } from '../protocol/endpoint';
import type { Generations } from '../protocol/generations';
import { isSameSlice } from './archive';
import { isSameSave, lastSaveOf } from './last-saves';
import type { StoredSlice, StoredState } from './state-storage';

/** The record that a host last read or wrote, and what the host and that record have in common. */
export interface Base {
  readonly record?: StoredState;
  readonly state: State;
  readonly generations: Generations;
}

/** A write that has timed out may still land, but only the last few are worth the memory. */
const MAX_OVERDUE_WRITES = 3;

/** The writes that may have landed or may yet, the earliest first. Each is the base once it has landed. */
export class UnconfirmedWrites {
  private writes: Base[] = [];

  add(write: Base): void {
    this.writes.push(write);
  }

  /** Gives the write with this revision, and forgets it and all before it. */
  confirm(revision: number): Base | undefined {
    return this.takeAt(this.writes.findIndex(({ record }) => record?.revision === revision));
  }

  /** The same for a record that has been read. Another host may have built that record on the write. */
  confirmBy(record: StoredState, store: string, base?: Base): Base | undefined {
    const stored = this.confirm(record.revision);
    if (stored) return stored;
    const save = lastSaveOf(store, record);
    if (!save || isSameSave(save, lastSaveOf(store, base?.record))) return undefined;
    return this.takeAt(
      this.writes.findIndex((write) => isSameSave(save, lastSaveOf(store, write.record))),
    );
  }

  trim(): void {
    this.writes = this.writes.slice(-MAX_OVERDUE_WRITES);
  }

  clear(): void {
    this.writes = [];
  }

  private takeAt(index: number): Base | undefined {
    return this.writes.splice(0, index + 1).pop();
  }
}

/** The revision alone does not tell: a file that someone has edited has the revision that it had. */
export function isSameRecord(a?: StoredState, b?: StoredState): boolean {
  if (!a || !b) return a === b;
  const isSameText = (slice: StoredSlice, at: number): boolean =>
    !!slice.attachments || isSameSlice(a.slices[at], slice);
  return (
    a.revision === b.revision && a.slices.length === b.slices.length && b.slices.every(isSameText)
  );
}
