/*
 * Judges the merge as the user of an app would. Two windows start from the same state, and each runs
 * one handler before it hears of the other. The host merges the two writes, and the result is
 * compared with what a plain store gives when it runs the two handlers in turn.
 *
 * For example, one window removes a todo while another renames it. A plain store ends without the
 * todo in either order, so that is the only serial result.
 *
 * Each pair of a shape's handlers gives two runs, one for each order in which the writes can arrive.
 */

import { inspect, isDeepStrictEqual } from 'node:util';
import {
  add,
  type Describe,
  describeDraft,
  NOTHING_UNCONFIRMED,
  type Unconfirmed,
  writeBetween,
} from '../../core/child/unconfirmed';
import { ABSENT, applySliceWrite, type SliceWrite } from '../../core/merge/slice-write';
import { deepFreeze } from '../arbitraries';
import type { Handler, Shape, Step } from './shape';

export interface Run {
  /** The names of the two handlers, in the order in which their writes reached the host. */
  readonly handlers: readonly [string, string];
  readonly result: unknown;
  /** Running the handlers in turn gives this result, in one order or the other. */
  readonly isSerial: boolean;
  readonly brokenInvariants: readonly string[];
  /** The paths for which `conflict` was reported. */
  readonly conflicts: readonly string[];
}

export interface Score {
  readonly runs: number;
  readonly serial: number;
  /** Runs that broke an invariant, and reported a conflict. */
  readonly reportedBreaks: number;
  /** Runs that broke an invariant, and reported nothing. */
  readonly silentBreaks: number;
}

const SLICE = 'slice';

/** Throws if the shape itself is wrong, which is when handlers in turn break an invariant. */
export function crossAllPairs(shape: Shape): Run[] {
  deepFreeze(shape.initial);
  const names = Object.keys(shape.handlers);
  return names.flatMap((first) =>
    names.filter((second) => second !== first).map((second) => cross(shape, first, second)),
  );
}

export function scoreOf(runs: readonly Run[]): Score {
  const broken = runs.filter((run) => run.brokenInvariants.length > 0);
  const reportedBreaks = broken.filter((run) => run.conflicts.length > 0).length;
  return {
    runs: runs.length,
    serial: runs.filter((run) => run.isSerial).length,
    reportedBreaks,
    silentBreaks: broken.length - reportedBreaks,
  };
}

function cross(shape: Shape, first: string, second: string): Run {
  const serialResults = [runInTurn(shape, [first, second]), runInTurn(shape, [second, first])];
  const writes = [first, second].flatMap((name) => writesOf(shape.initial, shape.handlers[name]));

  const conflicts: string[] = [];
  let result: unknown = structuredClone(shape.initial);
  for (const write of structuredClone(writes)) {
    result = applySliceWrite(result, write, {
      // A shape's initial state is that of an app in use, and not its declared defaults.
      defaults: ABSENT,
      mayBeDropped: true,
      onConflict: (path) => conflicts.push(path.map(String).join('.')),
    });
  }

  return {
    handlers: [first, second],
    result,
    isSerial: serialResults.some((serial) => isDeepStrictEqual(serial, result)),
    brokenInvariants: invariantsBrokenBy(shape, result),
    conflicts,
  };
}

function runInTurn(shape: Shape, names: readonly string[]): unknown {
  let state = shape.initial;
  for (const name of names) {
    for (const step of stepsOf(shape.handlers[name])) state = step(state);
    const [broken] = invariantsBrokenBy(shape, state);
    if (broken) {
      throw new Error(
        `The shape "${shape.name}" breaks "${broken}" on a plain store, in ${names.join(' then ')}. ` +
          `Correct the handler or the invariant. The state is ${inspect(state, { depth: null })}`,
      );
    }
  }
  return state;
}

/** What a window sends for a handler. The steps of one task are folded into one write. */
function writesOf(initial: unknown, handler: Handler<unknown>): readonly SliceWrite[] {
  const describe: Describe = (slice, draft, value) => writeBetween(slice, draft, value, undefined);
  let before = { [SLICE]: initial };
  let writes: Unconfirmed = { ...NOTHING_UNCONFIRMED, confirmed: before, shown: before };
  for (const step of stepsOf(handler)) {
    const after = deepFreeze({ [SLICE]: step(before[SLICE]) });
    writes = add(writes, { before, after, slices: [SLICE], reset: { slices: [] } }, describe);
    before = after;
  }
  return describeDraft(writes, describe);
}

function stepsOf<State>(handler: Handler<State>): readonly Step<State>[] {
  return typeof handler === 'function' ? [handler] : handler;
}

function invariantsBrokenBy({ invariants }: Shape, state: unknown): string[] {
  return Object.keys(invariants).filter((name) => {
    try {
      return !invariants[name](state);
    } catch {
      // A state that makes a rule throw would make the app's selectors throw too.
      return true;
    }
  });
}
