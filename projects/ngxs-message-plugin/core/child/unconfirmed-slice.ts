import type { MergeOptions } from '../merge/apply-change';
import { changeBetween } from '../merge/change-between';
import { ABSENT, applySliceWrite, type SliceWrite } from '../merge/slice-write';
import type { Codec } from '../values/codec';
import { encode } from '../values/encode';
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

  constructor(
    private readonly name: string,
    private readonly options: SliceOptions,
  ) {}

  get isSettled(): boolean {
    return !this.draft && this.sent.size === 0;
  }

  write(before: unknown, after: unknown, isReset: boolean): void {
    this.draft ??= { base: before, isSeed: this.shown === ABSENT };
    this.draft.isWhole ||= isReset || after === ABSENT;
    this.shown = after;
  }

  /** Gives the draft a number. Nothing, if it has come to no change. */
  seal(number: number): SliceWrite | undefined {
    const write = this.drafted();
    this.draft = undefined;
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

  private drafted(): SliceWrite | undefined {
    const { name, draft, shown } = this;
    if (!draft || Object.is(draft.base, shown)) return undefined;
    if (shown === ABSENT) return [name, null];
    const { clones, types } = this.options.codec;
    const between = (base: unknown, value: unknown): SliceWrite | undefined => {
      if (draft.isWhole) return [name, [value], [undefined]];
      const change =
        base === ABSENT
          ? ([value, undefined] as [unknown, unknown])
          : changeBetween(base, value, types);
      if (!change) return undefined;
      return draft.isSeed ? [name, change, [base === ABSENT ? undefined : base]] : [name, change];
    };
    try {
      const write = between(draft.base, shown);
      encode(write, clones, types);
      return write;
    } catch {
      const sendable = (value: unknown, onOmit?: SliceOptions['onOmit']): unknown =>
        value === ABSENT
          ? value
          : (prune({ [name]: value }, { clones, types, onOmit }) as Record<string, unknown>)[name];
      return between(sendable(draft.base), sendable(shown, this.options.onOmit));
    }
  }
}
