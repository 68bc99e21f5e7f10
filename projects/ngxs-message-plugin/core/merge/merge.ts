import type { ValueTypes } from '../values/value-type';
import type { Change, Trail } from './change';

export type Path = readonly unknown[];

/** @param isLost the change was not made there; otherwise it has overruled another window's */
export type OnConflict = (path: Path, isLost: boolean) => void;

/** What all the levels of one change share while it is being made. */
export interface Merge {
  readonly types: ValueTypes;
  readonly onConflict: OnConflict;
  readonly yields: boolean;
  /** The names of the rows that the change moves from one list to another. */
  readonly moved: ReadonlySet<string>;
  /** The names of the rows whose move is called off, and which so stay in their list. */
  readonly staying: ReadonlySet<string>;
  /** By name, the moved rows that the change has found in their old list. */
  readonly taken: Map<string, unknown>;
  /** The writer's copies of the moved rows that the change has put into their new list. */
  readonly placed: Map<string, unknown>;
  readonly strays: Stray[];
  isReset(): boolean;
  apply(current: unknown, change: Change, path: Path): unknown;
}

/** An edit or a removal whose row is not in its list. */
export interface Stray {
  readonly name: string;
  readonly trail: Trail;
  readonly path: Path;
  /** Nothing, for a removal. */
  readonly edit?: Change;
  /** The row that the writer made anew in place of the one to remove. */
  readonly successor?: unknown;
}
