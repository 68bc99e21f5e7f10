/*
 * A window's own writes, from the moment that they are made until the host's state holds them. They are
 * one immutable value, and each function here makes the next value of it. `sent` is the log's list of
 * unconfirmed entries, as it was when `shown` was last made.
 *
 *                                    confirmed   sent      draft    shown
 *   at first                         [a]                            [a]
 *   add: the user adds b             [a]                   +b       [a, b]
 *   it is sealed as entry 1          [a]         1: +b              [a, b]
 *   add: the user adds c             [a]         1: +b     +c       [a, b, c]
 *   rebase: another tab added x      [a, x]      1: +b     +c       [a, x, b, c]
 *   confirm 1, and rebase            [a, x, b]             +c       [a, x, b, c]
 *
 * The draft holds no list of changes, but what each slice was before it, and references to the slice's
 * last few values. So any number of writes fold into one draft, and adding one describes no change. Only
 * when those values have become `MAX_STEPS` are they summed up in one change, and let go.
 */

import type { OnConflict } from '../merge/apply-change';
import type { Change } from '../merge/change';
import { changeBetween } from '../merge/change-between';
import { extended, type History } from '../merge/history';
import {
  ABSENT,
  applySliceWrite,
  resetWriteTo,
  type SliceContext,
  sliceOf,
  type SliceReset,
  type SliceWrite,
} from '../merge/slice-write';
import type { State } from '../protocol/endpoint';
import type { Entry } from '../protocol/entry';
import { combineResets, fieldsResetBy, NO_RESET, type Reset } from '../protocol/generations';
import { define } from '../values/collections';
import { reuse } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';

export interface Unconfirmed {
  /** The host's latest state. */
  readonly confirmed: State;
  /** The oldest first. */
  readonly sent: readonly Entry[];
  readonly draft: Draft;
  /** `confirmed`, with `sent` and then `draft` made to it. */
  readonly shown: State;
}

export interface Draft {
  /** How many of the app's writes were folded into it. */
  readonly count: number;
  readonly slices: ReadonlyMap<string, DraftSlice>;
  readonly reset: Reset;
}

export interface DraftSlice {
  /** The value that the draft's writes were made to. */
  readonly base: unknown;
  /** The base is this window's own, as the host did not have the slice. */
  readonly isSeed: boolean;
  /** The slice was removed or reset, so nothing that others wrote before is to stay. */
  readonly isReset: boolean;
  readonly only?: SliceReset['only'];
  readonly yields?: boolean;
  readonly history: History;
}

/** One change of the window's state. */
export interface Edit {
  readonly before: State;
  readonly after: State;
  /** The shared slices that it changes or resets. */
  readonly slices: readonly string[];
  readonly reset: Reset;
  /** It was made to the defaults on a guess that no host exists, and gives way if one does. */
  readonly yields?: boolean;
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
export const MAX_STEPS = 128;

export const NO_DRAFT: Draft = { count: 0, slices: new Map(), reset: NO_RESET };

export const NOTHING_UNCONFIRMED: Unconfirmed = {
  confirmed: {},
  sent: [],
  draft: NO_DRAFT,
  shown: {},
};

export function add(writes: Unconfirmed, edit: Edit, describe: Describe): Unconfirmed {
  const drafts = new Map(writes.draft.slices);
  const earlierReset = writes.draft.reset;
  const reset = edit.reset === NO_RESET ? earlierReset : combineResets(earlierReset, edit.reset);
  let { shown } = writes;
  for (const slice of edit.slices) {
    const value = sliceOf(edit.after, slice);
    const earlier = drafts.get(slice) ?? emptyDraft(edit, slice, shown);
    const isReset = earlier.isReset || value === ABSENT || edit.reset.slices.includes(slice);
    const next = isReset ? asReset(earlier, fieldsResetBy(reset, slice)) : withStep(earlier, value);
    const isFull = next.history.steps.length > MAX_STEPS;
    drafts.set(slice, isFull ? summedUp(next, describe(slice, next, value), value) : next);
    shown = withSlice(shown, slice, value);
  }
  const draft = { count: writes.draft.count + 1, slices: drafts, reset };
  return { confirmed: writes.confirmed, sent: writes.sent, draft, shown };
}

function emptyDraft({ before, yields }: Edit, slice: string, shown: State): DraftSlice {
  const base = sliceOf(before, slice);
  const isSeed = !Object.hasOwn(shown, slice);
  return { base, isSeed, isReset: false, yields, history: { steps: [base] } };
}

function withStep({ base, isSeed, yields, history }: DraftSlice, value: unknown): DraftSlice {
  return { base, isSeed, isReset: false, yields, history: extended(history, value) };
}

/** A reset is sent as a whole value, so the way to that value does not matter. */
function asReset({ base, isSeed }: DraftSlice, only: DraftSlice['only']): DraftSlice {
  return { base, isSeed, isReset: true, only, history: { steps: [] } };
}

/** @param write what the draft has come to, which is how the slice got this value */
function summedUp(draft: DraftSlice, write: SliceWrite | undefined, value: unknown): DraftSlice {
  const earlier = write?.kind === 'edit' ? write.change : undefined;
  return { ...draft, history: { earlier, steps: [value] } };
}

/** Makes a change that was no write, such as `ngxsOnInit`'s, part of the draft that gives the host a slice. */
export function amendSeeds(writes: Unconfirmed, own: State): Unconfirmed {
  let { shown } = writes;
  for (const [slice, { isSeed }] of writes.draft.slices) {
    if (isSeed && Object.hasOwn(own, slice)) shown = withSlice(shown, slice, own[slice]);
  }
  return { ...writes, shown };
}

/** What the draft has come to, slice by slice. */
export function describeDraft({ draft, shown }: Unconfirmed, describe: Describe): SliceWrite[] {
  return [...draft.slices]
    .map(([slice, base]) => describe(slice, base, sliceOf(shown, slice)))
    .filter((write) => write !== undefined);
}

/**
 * Takes in the host's state and the entries that it has not confirmed, and makes those again. A slice that
 * has changed in neither keeps its reference.
 */
export function rebase(
  writes: Unconfirmed,
  hostState: State,
  sent: readonly Entry[],
  context: RebaseContext,
): Unconfirmed {
  const changed = slicesThatDiffer(writes.sent, sent);
  let next: Unconfirmed = { ...writes, sent, confirmed: hostState };
  const names = [...Object.keys(writes.shown), ...Object.keys(hostState), ...changed];
  for (const slice of new Set(names)) {
    const value = sliceOf(hostState, slice);
    const isAsBefore = value !== ABSENT && Object.is(value, sliceOf(writes.confirmed, slice));
    const isOrWasWiped = isWiped(writes, slice) || isWiped(next, slice);
    if (isOrWasWiped || changed.has(slice) || (!isAsBefore && isWrittenTo(next, slice))) {
      next = replay(next, slice, context);
    } else if (!isAsBefore) {
      next = { ...next, shown: withSlice(next.shown, slice, value) };
    }
  }
  return next;
}

/** For a window that takes over, as no other host will now report the conflicts of its entries. */
export function reportSentConflicts(writes: Unconfirmed, context: RebaseContext): void {
  const { onConflict } = context;
  for (const slice of new Set(writes.sent.flatMap(namesIn))) {
    withSent(writes, slice, { ...sliceContextOf(slice, context), onConflict });
  }
}

/** How many of the app's writes the host has not confirmed. */
export function countOf({ sent, draft }: Unconfirmed): number {
  return sent.reduce((sum, { count = 0 }) => sum + count, draft.count);
}

export function isWrittenTo({ sent, draft }: Unconfirmed, slice: string): boolean {
  return draft.slices.has(slice) || sent.some((entry) => namesIn(entry).includes(slice));
}

/** What to send for a draft. That is nothing if the draft has come to no change. */
export function writeBetween(
  slice: string,
  draft: Omit<DraftSlice, 'history'> & { readonly history?: History },
  value: unknown,
  types: ValueTypes,
): SliceWrite | undefined {
  const { base, isSeed, isReset, only, yields, history } = draft;
  if (value === ABSENT && base === ABSENT) return undefined;
  if (value === ABSENT || isReset) return resetWriteTo(slice, value, only);
  const start = base === ABSENT ? undefined : base;
  const change: Change | undefined =
    base === ABSENT ? [value, undefined] : changeBetween(base, value, types, history);
  if (!change) return undefined;
  const edit = { kind: 'edit', slice, change, yields } as const;
  return isSeed ? { ...edit, seed: { value: start } } : edit;
}

export function sliceContextOf(slice: string, context: RebaseContext): SliceContext {
  const { defaults, dropped, types } = context;
  return { defaults: sliceOf(defaults, slice), mayBeDropped: dropped.has(slice), types };
}

/** Makes the writes to one slice again, to its confirmed value. */
function replay(writes: Unconfirmed, slice: string, context: RebaseContext): Unconfirmed {
  const { describe, types, onConflict } = context;
  const options = sliceContextOf(slice, context);
  const before = sliceOf(writes.shown, slice);
  let value = withSent(writes, slice, options);

  const drafts = new Map(writes.draft.slices);
  const draft = drafts.get(slice);
  const drafted = draft && describe(slice, draft, before);
  if (draft && drafted) {
    // From now on the draft is a change to the new value, so the host will not see this conflict.
    const keepsSeed = draft.isSeed && value === ABSENT;
    const rebased = keepsSeed
      ? draft
      : { ...draft, base: value, isSeed: value === ABSENT, yields: false };
    value = applySliceWrite(value, drafted, { ...options, onConflict });
    drafts.set(slice, summedUp(rebased, drafted, value));
  } else {
    drafts.delete(slice);
    if (!draft && wipes(writes.draft.reset, slice)) value = wiped(value, options);
  }

  const shown = reuse(before, value, types);
  const next = {
    ...writes,
    draft: { ...writes.draft, slices: drafts },
    shown: withSlice(writes.shown, slice, shown),
  };
  // Nothing is left to differ from the host's value, so the window's own objects can stand for it.
  if (isWrittenTo(next, slice) || isWiped(next, slice)) return next;
  return { ...next, confirmed: withSlice(next.confirmed, slice, shown) };
}

/** The confirmed value of a slice, with the entries made to it. */
function withSent({ confirmed, sent }: Unconfirmed, slice: string, context: SliceContext): unknown {
  let value = sliceOf(confirmed, slice);
  for (const entry of sent) {
    const write = entry.slices.find((one) => one.slice === slice);
    if (write) value = applySliceWrite(value, write, context);
    else if (wipes(entry, slice)) value = wiped(value, context);
  }
  return value;
}

function wiped(value: unknown, { defaults }: SliceContext): unknown {
  return value === ABSENT ? value : defaults;
}

/** A wipe also resets the slices that its window did not know of, and so does not name. */
function wipes({ kept }: Pick<Entry, 'kept'>, slice: string): boolean {
  return kept?.includes(slice) === false;
}

function isWiped({ sent, draft }: Unconfirmed, slice: string): boolean {
  return wipes(draft.reset, slice) || sent.some((entry) => wipes(entry, slice));
}

/** The slices of each entry that only one of the lists has. */
function slicesThatDiffer(old: readonly Entry[], fresh: readonly Entry[]): Set<string> {
  const differing = new Set(old);
  for (const entry of fresh) if (!differing.delete(entry)) differing.add(entry);
  return new Set([...differing].flatMap(namesIn));
}

function namesIn({ slices }: Entry): string[] {
  return slices.map(({ slice }) => slice);
}

/** Not a spread, which the Angular CLI makes a slow helper of. */
function withSlice(state: State, slice: string, value: unknown): State {
  const result = Object.assign({}, state);
  if (value === ABSENT) Reflect.deleteProperty(result, slice);
  else define(result, slice, value);
  return result;
}
