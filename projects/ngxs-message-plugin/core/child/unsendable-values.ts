import { ABSENT, type SliceWrite } from '../merge/slice-write';
import type { Codec } from '../values/codec';
import { encode } from '../values/encode';
import { keepUnsendable } from '../values/keep-unsendable';
import type { Dictionary } from '../values/kind';
import { type Omission, prune } from '../values/prune';
import { type DraftSlice, writeBetween } from './unconfirmed';

/**
 * Keeps values such as a `MediaStream` out of a window's writes, and in its own state. A search for
 * them costs a pass over a slice, so only a slice that may hold one is searched.
 */
export class UnsendableValues {
  /** By slice, the window's value as it was when this class last saw it. */
  private readonly lastSeen = new Map<string, unknown>();
  private readonly suspects = new Set<string>();
  private readonly clean = new WeakMap<object, number>();
  /** A draft that has just been measured is described again as it is sealed or rebased. */
  private readonly described = new WeakMap<DraftSlice, { value: unknown; write?: SliceWrite }>();

  constructor(
    private readonly codec: () => Codec,
    private readonly onOmit: (omission: Omission) => void,
  ) {}

  /** A value that came by no write, such as the declared defaults, may hold anything. */
  noteChange(slice: string, before: unknown, after: unknown): void {
    if (!Object.is(before, this.lastSeen.get(slice))) this.suspects.add(slice);
    this.lastSeen.set(slice, after);
  }

  /** `writeBetween`, less what cannot be sent. */
  describe(slice: string, draft: DraftSlice, value: unknown): SliceWrite | undefined {
    const known = this.described.get(draft);
    if (known && Object.is(known.value, value)) return known.write;
    const write = this.describeAnew(slice, draft, value);
    this.described.set(draft, { value, write });
    return write;
  }

  private describeAnew(slice: string, draft: DraftSlice, value: unknown): SliceWrite | undefined {
    const { clones, types } = this.codec();
    if (!this.suspects.has(slice)) {
      try {
        const write = writeBetween(slice, draft, value, types);
        encode(write, clones, types);
        return write;
      } catch {
        this.suspects.add(slice);
      }
    }
    if (Object.is(draft.base, value) && !draft.isReset) return undefined;
    const base = this.sendable(slice, draft.base);
    const sendableValue = this.sendable(slice, value, this.onOmit);
    const steps = draft.history.steps.map((step) => this.sendable(slice, step));
    const history = { ...draft.history, steps };
    return writeBetween(slice, { ...draft, base, history }, sendableValue, types);
  }

  /**
   * A slice to show, with the unsendable values of the window's own.
   * @param hasDraft the base of a draft may hold such a value still
   */
  restore(slice: string, shown: unknown, own: unknown, hasDraft: boolean): unknown {
    this.noteChange(slice, own, shown);
    if (!this.suspects.has(slice) || own === ABSENT) return shown;
    const sendableShown = this.sendable(slice, shown);
    const sendableOwn = this.sendable(slice, own);
    const isClean = Object.is(sendableShown, shown) && Object.is(sendableOwn, own);
    if (isClean && !hasDraft) this.suspects.delete(slice);
    const restored = keepUnsendable(sendableShown, own, sendableOwn, this.codec().types);
    this.lastSeen.set(slice, restored);
    return restored;
  }

  private sendable(slice: string, value: unknown, onOmit?: (omission: Omission) => void): unknown {
    if (value === ABSENT) return value;
    const { clones, types } = this.codec();
    const state = prune({ [slice]: value }, { clones, types, onOmit, clean: this.clean });
    return (state as Dictionary)[slice];
  }
}
