import type { State } from '../protocol/endpoint';
import { type Reset, resetsSlice } from '../protocol/generations';
import { advance, type ProgressRows } from '../protocol/progress';
import { areEqual, reuse } from '../values/reuse';
import { withSlicesOf } from '../values/slices';
import type { Snapshot } from './kept-store';
import { reconcile, type Reconciliation } from './reconcile';
import type { Schema } from './schema';

export interface Incoming extends Omit<Reconciliation, 'mine'> {
  readonly progress?: ProgressRows;
  /** The stored state takes the place of the host's, and so the entries that only the host's held are lost. */
  readonly replacesOwn?: boolean;
}

export interface Merged {
  /** It is the same object if the record has nothing new. */
  readonly snapshot: Snapshot;
  readonly ended: Reset;
}

/** Reconciles a snapshot with what is stored. Fields that are never stored stay, unless a logout ends them. */
export function mergeRecord(
  own: Snapshot,
  incoming: Incoming,
  schema: Schema,
  now: number,
): Merged {
  const { store, types } = schema;
  const mine = { state: schema.withoutOmitted(own.state), generations: own.generations };
  const result = reconcile(
    { ...incoming, mine },
    {
      types,
      now,
      defaults: schema.defaults(),
      hasServed: store.hasServed(),
      endsUser: (before, after) => schema.endsUser(before, after),
    },
  );
  const { generations, ended } = result;

  const endedSlices = Object.keys(own.state).filter((slice) => resetsSlice(ended, slice));
  const omittedFrom = withSlicesOf(store.defaults(), endedSlices, own.state);
  const state = reuse<State>(own.state, schema.withOmitted(result.state, omittedFrom), types);
  const stored = incoming.progress ?? [];
  const progress = incoming.replacesOwn ? stored : joinProgress(own.progress, stored);
  const isSame =
    state === own.state && generations === own.generations && areEqual(progress, own.progress);
  return { snapshot: isSame ? own : { ...own, state, generations, progress }, ended };
}

function joinProgress(own: ProgressRows, stored: ProgressRows): ProgressRows {
  const progress = new Map(own);
  const newer = stored.filter(([writer, number]) => number > (progress.get(writer) ?? 0));
  advance(progress, newer);
  return [...progress];
}
