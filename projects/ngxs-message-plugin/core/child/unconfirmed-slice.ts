import type { MergeOptions } from '../merge/apply-change';
import { changeBetween } from '../merge/change-between';
import { ABSENT, applySliceWrite, isResetWrite, type SliceWrite } from '../merge/slice-write';
import type { Codec } from '../values/codec';
import { encode } from '../values/encode';
import { keepUnsendable } from '../values/keep-unsendable';
import { type Omission, prune } from '../values/prune';
import { reuse } from '../values/reuse';

/** What the writes that have no number yet were made to. They are folded into one, however many. */
interface Draft {
  base: unknown;
  /** The base is this window's own, as the host did not have the slice. */
  isSeed: boolean;
  /** The slice was removed or reset, so nothing that others wrote before is to stay. */
  isWhole?: boolean;
}

export interface SliceOptions {
  readonly codec: Codec;
  readonly onOmit: (omission: Omission) => void;
  readonly onConflict: MergeOptions['onConflict'];
}

/** One shared slice of a writer: the host's value, with the writes that it does not hold yet. */
export class UnconfirmedSlice {
  confirmed: unknown = ABSENT;
  shown: unknown = ABSENT;
  /** By number. */
  readonly sent = new Map<number, SliceWrite>();

  private draft?: Draft;
  /** The window's value, as it was when this last saw it. */
  private own: unknown = ABSENT;
  /** Searching a slice costs a pass over it, so one that is known to be sendable is not searched. */
  private mayHoldUnsendable = false;
  private readonly clean = new WeakMap<object, number>();

  constructor(
    private readonly name: string,
    private readonly options: SliceOptions,
  ) {}

  get isSettled(): boolean {
    return !this.draft && this.sent.size === 0;
  }

  /** An unconfirmed write resets the slice. */
  get isResetting(): boolean {
    return !!this.draft?.isWhole || [...this.sent.values()].some(isResetWrite);
  }

  write(before: unknown, after: unknown, isReset: boolean): void {
    this.notice(before);
    this.own = after;
    this.draft ??= { base: before, isSeed: this.shown === ABSENT };
    this.draft.isWhole ||= isReset || after === ABSENT;
    this.shown = after;
  }

  /** Makes a change that was no write part of the write that gives the host this slice. */
  amendSeed(own: unknown): void {
    if (this.draft?.isSeed && own !== ABSENT) this.shown = own;
  }

  /** `shown`, with the values in the window's own slice that cannot be sent. */
  shownOver(own: unknown): unknown {
    this.notice(own);
    this.own = this.shown;
    if (this.mayHoldUnsendable && own !== ABSENT) {
      const sendable = this.sendable(own);
      this.own = keepUnsendable(this.shown, own, sendable, this.options.codec.types);
      this.mayHoldUnsendable = !Object.is(sendable, own) || !!this.draft;
    }
    return this.own;
  }

  /** Gives the draft a number. Nothing, if it has come to no change. */
  seal(number: number): SliceWrite | undefined {
    if (!this.draft) return undefined;
    const write = this.drafted();
    this.draft = undefined;
    // From now on only the window's own slice has such values, so that a reset can take them away.
    if (this.mayHoldUnsendable) this.shown = this.sendable(this.shown);
    if (write) this.sent.set(number, write);
    return write;
  }

  /** Makes the unconfirmed writes again, to the host's present value. */
  rebase(defaults: unknown, mayBeDropped: boolean): void {
    const { draft, options } = this;
    const { types } = options.codec;
    const context = { defaults, mayBeDropped, types };
    const drafted = this.drafted();
    let value = this.confirmed;
    for (const write of this.sent.values()) {
      value = applySliceWrite(value, write, context);
    }
    if (draft && (value !== ABSENT || !draft.isSeed)) {
      this.draft = { ...draft, base: value, isSeed: value === ABSENT };
    }
    // The host will not see this conflict, as the draft is from now on a change to the new value.
    if (drafted) {
      value = applySliceWrite(value, drafted, { ...context, onConflict: options.onConflict });
    } else this.draft = undefined;
    this.shown = reuse(this.shown, value, types);
  }

  /** A value that came by no write, such as the declared defaults, may hold anything. */
  private notice(own: unknown): void {
    if (!Object.is(own, this.own)) this.mayHoldUnsendable = true;
  }

  private drafted(): SliceWrite | undefined {
    const { name, draft, shown } = this;
    if (!draft || (Object.is(draft.base, shown) && !draft.isWhole)) return undefined;
    if (shown === ABSENT) return Object.is(draft.base, shown) ? undefined : [name, null];
    if (!this.mayHoldUnsendable) {
      try {
        const write = this.writeBetween(draft.base, shown, draft);
        encode(write, this.options.codec.clones, this.options.codec.types);
        return write;
      } catch {
        this.mayHoldUnsendable = true;
      }
    }
    const value = this.sendable(shown, this.options.onOmit);
    return this.writeBetween(this.sendable(draft.base), value, draft);
  }

  private writeBetween(base: unknown, value: unknown, draft: Draft): SliceWrite | undefined {
    const { name } = this;
    if (draft.isWhole) return [name, [value], [undefined]];
    const change =
      base === ABSENT
        ? ([value, undefined] as [unknown, unknown])
        : changeBetween(base, value, this.options.codec.types);
    if (!change) return undefined;
    return draft.isSeed ? [name, change, [base === ABSENT ? undefined : base]] : [name, change];
  }

  private sendable(value: unknown, onOmit?: SliceOptions['onOmit']): unknown {
    if (value === ABSENT) return value;
    const { clones, types } = this.options.codec;
    const state = prune({ [this.name]: value }, { clones, types, onOmit, clean: this.clean });
    return (state as Record<string, unknown>)[this.name];
  }
}
