/*
 * Keeps writes that would each fit into a message from folding into an entry that does not.
 *
 * Measuring a draft costs as much as sending it, so it is done only now and then. The writes since the
 * last measurement are remembered. With a limit of 16 MB:
 *
 *   draft when last measured   writes since       measured now   outcome
 *   a row of 1 kB              two rows of 6 MB   12 MB          they stay folded
 *   those 12 MB                a row of 6 MB      18 MB          the 12 MB are sealed, and the row is the draft
 */

import { MAX_MESSAGE_SIZE } from '../limits';
import { fieldsOfEntry } from '../protocol/entry-codec';
import { encode } from '../values/encode';
import { exceeds, sizeOf } from '../values/payload';
import type { WriteChannel } from './child';
import {
  type Describe,
  describeDraft,
  type Edit,
  MAX_STEPS,
  type Unconfirmed,
} from './unconfirmed';

/** Writes that must not fold into the draft that they were made to. */
export interface Excess {
  readonly before: Unconfirmed;
  readonly edits: Edit[];
}

/** Bytes of an entry and its message besides the slices. */
const ENVELOPE = 1000;

/** A relay tells its limit only once it has been reached. None is likely to take less than this. */
const ASSUMED_RELAY_LIMIT = 2 ** 16;

export class Folding {
  private unmeasured?: Excess;

  constructor(
    private readonly channel: () => WriteChannel,
    private readonly describe: Describe,
  ) {}

  /** Each write that is remembered keeps a state in memory. */
  get isCheckDue(): boolean {
    return (this.unmeasured?.edits.length ?? 0) >= MAX_STEPS;
  }

  /** Is called before each write is added. */
  note(before: Unconfirmed, edit: Edit): void {
    this.unmeasured ??= { before, edits: [] };
    this.unmeasured.edits.push(edit);
  }

  /** Has to be called before anything but a write changes the draft. */
  takeExcess(writes: Unconfirmed): Excess | undefined {
    const { unmeasured } = this;
    this.forget();
    return unmeasured && writes.draft.count > 1 && !this.fits(writes) ? unmeasured : undefined;
  }

  forget(): void {
    this.unmeasured = undefined;
  }

  private fits(writes: Unconfirmed): boolean {
    const { codec, transport } = this.channel();
    const limit = maxMessageSizeOf(transport) - ENVELOPE;
    try {
      const slices = describeDraft(writes, this.describe);
      const fields = fieldsOfEntry({ by: '', number: 0, slices, kept: writes.draft.reset.kept });
      const payload = encode(fields, codec.clones, codec.types);
      return sizeOf(payload) <= limit && !exceeds(payload.json, limit);
    } catch {
      // The encoder gives up on a value that is larger than any message.
      return false;
    }
  }
}

function maxMessageSizeOf({ maxSize = Infinity, hasRooms }: WriteChannel['transport']): number {
  if (maxSize !== Infinity) return maxSize;
  return hasRooms ? ASSUMED_RELAY_LIMIT : MAX_MESSAGE_SIZE;
}
