import type { State } from '../protocol/endpoint';
import type { Generations } from '../protocol/generations';
import { isSameSlice } from './archive';
import { lastSaveOf } from './last-saves';
import type { StoredSlice, StoredState } from './state-storage';
import type { Origin } from './versions';

/** The record that a host last read or wrote, and what the host and that record have in common. */
export interface Base {
  readonly record?: StoredState;
  readonly state: State;
  readonly generations: Generations;
  /** Where this build's copy is to start, if it takes the place of a lower version's. */
  readonly origin?: Origin;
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
    const index = this.writes.findIndex(({ record }) => record?.revision === revision);
    return this.writes.splice(0, index + 1).pop();
  }

  /** The same for a record that has been read. Another host may have built that record on the write. */
  confirmBy(record: StoredState, store: string): Base | undefined {
    const save = lastSaveOf(store, record);
    return this.confirm(record.revision) ?? (save && this.confirm(save.revision));
  }

  trim(): void {
    this.writes = this.writes.slice(-MAX_OVERDUE_WRITES);
  }

  clear(): void {
    this.writes = [];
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
