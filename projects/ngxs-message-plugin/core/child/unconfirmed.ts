/*
 * A window's own writes, from the moment that they are made until the host's state holds them. They are
 * one immutable value, and each function here makes the next value of it.
 *
 *                                    confirmed   sent      draft    shown
 *   at first                         [a]                            [a]
 *   add: the user adds b             [a]                   +b       [a, b]
 *   seal: it leaves as write 1       [a]         1: +b              [a, b]
 *   add: the user adds c             [a]         1: +b     +c       [a, b, c]
 *   rebase: another tab added x      [a, x]      1: +b     +c       [a, x, b, c]
 *   confirm 1, and rebase            [a, x, b]             +c       [a, x, b, c]
 *
 * The draft holds no list of changes, but what each slice was before it, and references to the slice's
 * last few values. So any number of writes fold into one draft, and adding one describes no change. Only
 * when those values have become `MAX_STEPS` are they summed up in one change, and let go.
 */

import type { OnConflict } from '../merge/apply-change';
import { changeBetween } from '../merge/change-between';
import { extended, type History } from '../merge/history';
import { ABSENT, applySliceWrite, sliceOf, type SliceWrite } from '../merge/slice-write';
import type { State } from '../protocol/endpoint';
import { define } from '../values/collections';
import { reuse } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';

export interface Unconfirmed {
  /** The host's latest state. */
  readonly confirmed: State;
  /** The oldest first. */
  readonly sent: readonly SentWrite[];
  readonly draft: Draft;
  /** `confirmed`, with `sent` and then `draft` made to it. */
  readonly shown: State;
}

export interface SentWrite {
  readonly number: number;
  /** How many of the app's writes were folded into it. */
  readonly count: number;
  readonly slices: readonly SliceWrite[];
}

export interface Draft {
  readonly count: number;
  readonly slices: ReadonlyMap<string, DraftSlice>;
}

export interface DraftSlice {
  /** The value that the draft's writes were made to. */
  readonly base: unknown;
  /** The base is this window's own, as the host did not have the slice. */
  readonly isSeed: boolean;
  /** The slice was removed or reset, so nothing that others wrote before is to stay. */
  readonly isReset: boolean;
  readonly history: History;
}

/** One change of the window's state. */
export interface Edit {
  readonly before: State;
  readonly after: State;
  /** The shared slices that it changes or resets. */
  readonly slices: readonly string[];
  readonly resets: readonly string[];
}

/** Turns a slice's draft into what is sent, as `writeBetween` does. */
export type Describe = (slice: string, draft: DraftSlice, value: unknown) => SliceWrite | undefined;

export interface RebaseContext {
  readonly describe: Describe;
  readonly defaults: State;
  readonly dropped: ReadonlySet<string>;
  readonly types: ValueTypes;
  /** Hears of the draft's conflicts. The host reports those of what was sent. */
  readonly onConflict: OnConflict;
}

/** How many values of one slice a draft keeps alive. */
const MAX_STEPS = 128;

const NO_DRAFT: Draft = { count: 0, slices: new Map() };

export const NOTHING_UNCONFIRMED: Unconfirmed = {
  confirmed: {},
  sent: [],
  draft: NO_DRAFT,
  shown: {},
};

export function add(writes: Unconfirmed, edit: Edit, describe: Describe): Unconfirmed {
  const drafts = new Map(writes.draft.slices);
  let { shown } = writes;
  for (const slice of edit.slices) {
    const value = sliceOf(edit.after, slice);
    const earlier = drafts.get(slice) ?? emptyDraft(edit.before, slice, shown);
    const isReset = value === ABSENT || edit.resets.includes(slice);
    const next = withStep(earlier, value, earlier.isReset || isReset);
    const isFull = next.history.steps.length > MAX_STEPS;
    drafts.set(slice, isFull ? summedUp(next, describe(slice, next, value), value) : next);
    shown = withSlice(shown, slice, value);
  }
  const draft = { count: writes.draft.count + 1, slices: drafts };
  return { confirmed: writes.confirmed, sent: writes.sent, draft, shown };
}

function emptyDraft(before: State, slice: string, shown: State): DraftSlice {
  const base = sliceOf(before, slice);
  return { base, isSeed: !Object.hasOwn(shown, slice), isReset: false, history: { steps: [base] } };
}

function withStep(draft: DraftSlice, value: unknown, isReset: boolean): DraftSlice {
  const { base, isSeed, history } = draft;
  // A reset is sent as a whole value, so the way to that value does not matter.
  return { base, isSeed, isReset, history: isReset ? { steps: [] } : extended(history, value) };
}

/** @param write what the draft has come to, which is how the slice got this value */
function summedUp(draft: DraftSlice, write: SliceWrite | undefined, value: unknown): DraftSlice {
  return { ...draft, history: { earlier: write?.[1] ?? undefined, steps: [value] } };
}

/** Makes a change that was no write, such as `ngxsOnInit`'s, part of the draft that gives the host a slice. */
export function amendSeeds(writes: Unconfirmed, own: State): Unconfirmed {
  let { shown } = writes;
  for (const [slice, { isSeed }] of writes.draft.slices) {
    if (isSeed && Object.hasOwn(own, slice)) shown = withSlice(shown, slice, own[slice]);
  }
  return { ...writes, shown };
}

/** Gives the draft a number, and makes it the last of `sent`. */
export function seal(writes: Unconfirmed, number: number, describe: Describe): Unconfirmed {
  const { draft, shown } = writes;
  const slices = [...draft.slices]
    .map(([slice, base]) => describe(slice, base, sliceOf(shown, slice)))
    .filter((write) => write !== undefined);
  const sent = [...writes.sent, { number, count: draft.count, slices }];
  return { ...writes, sent, draft: NO_DRAFT };
}

/**
 * Takes in the host's state, forgets the sent writes that the host is done with, and makes the others
 * again. A slice that neither of these touches keeps its reference.
 */
export function rebase(
  writes: Unconfirmed,
  hostState: State,
  isDone: (write: SentWrite) => boolean,
  context: RebaseContext,
): Unconfirmed {
  const done = new Set(writes.sent.filter(isDone).flatMap(namesIn));
  const sent = writes.sent.filter((write) => !isDone(write));
  let next: Unconfirmed = { ...writes, sent, confirmed: hostState };
  const names = [...Object.keys(writes.shown), ...Object.keys(hostState), ...done];
  for (const slice of new Set(names)) {
    const value = sliceOf(hostState, slice);
    const isAsBefore = value !== ABSENT && Object.is(value, sliceOf(writes.confirmed, slice));
    if (done.has(slice) || isWrittenTo(next, slice)) {
      if (done.has(slice) || !isAsBefore) next = replay(next, slice, context);
    } else if (!isAsBefore) {
      next = { ...next, shown: withSlice(next.shown, slice, value) };
    }
  }
  return next;
}

/** How many of the app's writes the host has not confirmed. */
export function countOf({ sent, draft }: Unconfirmed): number {
  return sent.reduce((sum, { count }) => sum + count, draft.count);
}

export function isWrittenTo({ sent, draft }: Unconfirmed, slice: string): boolean {
  return draft.slices.has(slice) || sent.some((write) => namesIn(write).includes(slice));
}

/** What to send for a draft. That is nothing if the draft has come to no change. */
export function writeBetween(
  slice: string,
  { base, isSeed, isReset, history }: DraftSlice,
  value: unknown,
  types: ValueTypes,
): SliceWrite | undefined {
  if (value === ABSENT) return base === ABSENT ? undefined : [slice, null];
  if (isReset) return [slice, [value], [undefined]];
  if (base === ABSENT) {
    return isSeed ? [slice, [value, undefined], [undefined]] : [slice, [value, undefined]];
  }
  const change = changeBetween(base, value, types, history);
  if (!change) return undefined;
  return isSeed ? [slice, change, [base]] : [slice, change];
}

/** Makes the writes to one slice again, to its confirmed value. */
function replay(writes: Unconfirmed, slice: string, context: RebaseContext): Unconfirmed {
  const { describe, types, onConflict } = context;
  const defaults = sliceOf(context.defaults, slice);
  const options = { defaults, mayBeDropped: context.dropped.has(slice), types };
  const before = sliceOf(writes.shown, slice);

  let value = sliceOf(writes.confirmed, slice);
  for (const write of writes.sent.flatMap(({ slices }) => slices)) {
    if (write[0] === slice) value = applySliceWrite(value, write, options);
  }

  const drafts = new Map(writes.draft.slices);
  const draft = drafts.get(slice);
  const drafted = draft && describe(slice, draft, before);
  if (draft && drafted) {
    // From now on the draft is a change to the new value, so the host will not see this conflict.
    const keepsSeed = draft.isSeed && value === ABSENT;
    const rebased = keepsSeed ? draft : { ...draft, base: value, isSeed: value === ABSENT };
    value = applySliceWrite(value, drafted, { ...options, onConflict });
    drafts.set(slice, summedUp(rebased, drafted, value));
  } else {
    drafts.delete(slice);
  }

  const shown = reuse(before, value, types);
  const next = {
    ...writes,
    draft: { count: writes.draft.count, slices: drafts },
    shown: withSlice(writes.shown, slice, shown),
  };
  // Nothing is left to differ from the host's value, so the window's own objects can stand for it.
  if (isWrittenTo(next, slice)) return next;
  return { ...next, confirmed: withSlice(next.confirmed, slice, shown) };
}

function namesIn({ slices }: SentWrite): string[] {
  return slices.map(([slice]) => slice);
}

/** Not a spread, which the Angular CLI makes a slow helper of. */
function withSlice(state: State, slice: string, value: unknown): State {
  const result = Object.assign({}, state);
  if (value === ABSENT) Reflect.deleteProperty(result, slice);
  else define(result, slice, value);
  return result;
}
