import { ABSENT, applySliceWrite, sliceOf, type SliceWrite } from '../merge/slice-write';
import type { State } from '../protocol/endpoint';
import type { SentEntry } from '../protocol/entry';
import { type RebaseContext, sliceContextOf, writeBetween } from './unconfirmed';

/**
 * A window's unconfirmed writes, without the fields that `mask` hides. A change cannot be searched for
 * those. So each is made again, and described anew between the masked values before and after it.
 */
export function redact(
  entries: readonly SentEntry[],
  confirmed: State,
  mask: (state: State) => State,
  context: RebaseContext,
): SentEntry[] {
  const values = new Map(Object.entries(confirmed));

  function redactSlice(write: SliceWrite): SliceWrite | undefined {
    const { slice } = write;
    const masked = (value: unknown): unknown =>
      value === ABSENT || value === undefined ? value : sliceOf(mask({ [slice]: value }), slice);
    const before = values.has(slice) ? values.get(slice) : ABSENT;
    const after = applySliceWrite(before, write, sliceContextOf(slice, context));
    values.set(slice, after);
    if (write.kind === 'removal') return write;
    if (write.kind === 'reset') return { ...write, value: masked(write.value) };

    const { seed, yields } = write;
    const base = masked(before === ABSENT && seed ? (seed.value ?? ABSENT) : before);
    const draft = { base, isSeed: before === ABSENT, isReset: false, yields, history: undefined };
    return after === ABSENT ? undefined : writeBetween(slice, draft, masked(after), context.types);
  }

  return entries.map((sent) => {
    const { entry } = sent;
    const slices = entry.slices.map(redactSlice).filter((write) => write !== undefined);
    // A user's id may be one of the hidden fields.
    const stamp = entry.stamp && { ...entry.stamp, users: undefined };
    return { ...sent, entry: { ...entry, slices, stamp } };
  });
}
