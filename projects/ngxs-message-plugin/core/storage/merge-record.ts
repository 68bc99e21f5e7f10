import type { State } from '../protocol/endpoint';
import { type Reset, resetsSlice } from '../protocol/generations';
import type { ProgressEntries } from '../protocol/progress';
import { reuse } from '../values/reuse';
import { withSlicesOf } from '../values/slices';
import type { Snapshot } from './kept-store';
import { hasNewProgress } from './next-record';
import { reconcile, type Reconciliation } from './reconcile';
import type { Schema } from './schema';

export interface Incoming extends Omit<Reconciliation, 'mine'> {
  readonly progress?: ProgressEntries;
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
  const newer = (incoming.progress ?? []).filter((entry) => hasNewProgress([entry], own.progress));
  const isSame = state === own.state && generations === own.generations && newer.length === 0;
  if (isSame) return { snapshot: own, ended };

  const progress = [...new Map([...own.progress, ...newer])];
  return { snapshot: { ...own, state, generations, progress }, ended };
}
