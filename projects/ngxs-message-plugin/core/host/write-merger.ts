import type { GenerationTracker } from '../generations/tracker';
import { MAX_NAME_LENGTH, MAX_REPORTED_PATHS, MAX_WRITERS } from '../limits';
import {
  ABSENT,
  applySliceWrite,
  isResetWrite,
  nameOfWriter,
  resetWriteTo,
  sliceOf,
  type SliceWrite,
  type Write,
} from '../merge/slice-write';
import type { Outcome, State } from '../protocol/endpoint';
import { endsAnything, type Reset, type Stamp } from '../protocol/generations';
import { isNames } from '../protocol/guards';
import type { WriteFault } from '../protocol/messages';
import { advance, type Progress } from '../protocol/progress';
import type { Peer } from '../protocol/transport';
import { conflictAt, staleWriteTo } from '../protocol/write-fault';
import { SyncError } from '../sync-error';
import { keepUnsendable } from '../values/keep-unsendable';
import type { Dictionary } from '../values/kind';
import { type Omission, prune } from '../values/prune';
import { areEqual } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { WriteLog } from './publisher';

export interface MergedWrite {
  readonly state: State;
  readonly changed: readonly string[];
  readonly reset: Reset;
  readonly peer: Peer;
}

export interface WriteMergerOptions {
  readonly types?: ValueTypes;
  readonly generations: GenerationTracker;
  state(): State;
  /** The declared defaults of the slices. */
  defaults(): State;
  viewFor(peer: Peer, state: State): State;
  /** The slices by which to judge whether a peer may write at all. */
  knownSlices(): Iterable<string>;
  isLocal?(slice: string): boolean;
  allows(slice: string, peer: Peer): boolean;
  /** Is called when the generations that the write ends have been raised. */
  commit(merged: MergedWrite): void;
  announce(event: unknown, peer: Peer): void;
}

/** Merges the writes of children into the host's state, each one once. */
export class WriteMerger implements WriteLog {
  readonly progress: Progress = new Map();

  private readonly unpublished: Progress = new Map();
  /** Every peer sees each writer's name, so only its secret keeps others from using up its numbers. */
  private readonly owners = new Map<string, string>();

  constructor(private readonly options: WriteMergerOptions) {}

  inherit(progress: Progress): void {
    const entries = [...progress];
    this.progress.clear();
    advance(this.progress, entries);
  }

  forSnapshot(peer: Peer): ReturnType<WriteLog['forSnapshot']> {
    return { progress: [...this.progress], mayWrite: this.mayWriteAny(peer) };
  }

  forPatch(): ReturnType<WriteLog['forPatch']> {
    if (this.unpublished.size === 0) return undefined;
    const progress = [...this.unpublished];
    this.unpublished.clear();
    return { progress };
  }

  /** The write may be anyone's. When it is malformed this throws, and nothing has changed. */
  merge(write: Write, peer: Peer, stamp?: Stamp): Outcome {
    const { options, owners } = this;
    const { by, n, event } = write;
    if (typeof by !== 'string' || by.length > MAX_NAME_LENGTH || !Number.isSafeInteger(n)) {
      throw new TypeError('it is no write');
    }
    const name = nameOfWriter(by);
    if ((owners.get(name) ?? by) !== by) {
      throw new SyncError('forbidden', "That is another writer's name.");
    }
    if (n <= (this.progress.get(name) ?? 0)) return { status: 'done' };

    const { generations } = options;
    const before = options.state();
    const isForAnotherUser = generations.isForAnotherUser(stamp, before);
    const faults: WriteFault[] = [];
    const slices = write.slices.filter((one) => {
      const isStale =
        isForAnotherUser || (generations.isStale(stamp, one[0]) && !isResetWrite(one));
      if (isStale) faults.push(staleWriteTo(String(one[0])));
      return !isStale;
    });
    const wiped = isForAnotherUser ? [] : this.wipedBy(write, peer, before);
    const { state, changed, resets } = this.mergeSlices([...slices, ...wiped], peer, faults);
    const isRefused = faults.some(({ code }) => code === 'forbidden');

    // What reaches beyond the write's own slices is believed only of a peer that may write them all.
    const claims = write.kept || write.endsUser ? write : undefined;
    const believed = claims && !isForAnotherUser && this.mayWriteAll(peer) ? claims : undefined;
    const endsUser = generations.endsUser(before, state) || believed?.endsUser === true;
    const reset = { slices: resets, kept: believed?.kept, endsUser };
    if (changed.length > 0 || endsAnything(reset)) {
      generations.raise(reset, stamp?.window ?? name);
      options.commit({ state, changed, reset, peer });
    }
    if (changed.length > 0 || (!isRefused && this.mayWriteAny(peer))) {
      for (const progress of [this.progress, this.unpublished]) advance(progress, [[name, n]]);
      owners.set(name, by);
      if (owners.size > MAX_WRITERS) owners.delete(owners.keys().next().value as string);
      if (event && !isRefused && !isForAnotherUser) options.announce(event, peer);
    }
    return faults.length > 0
      ? { status: 'done', faults: faults.slice(0, MAX_REPORTED_PATHS) }
      : { status: 'done' };
  }

  /** Resets the slices that a wipe reaches although its writer did not know of them. */
  private wipedBy({ kept, slices }: Write, peer: Peer, state: State): SliceWrite[] {
    if (!kept) return [];
    if (!isNames(kept)) throw new TypeError('what it keeps is no list of names');
    const defaults = this.options.defaults();
    const known = new Set<unknown>([...kept, ...slices.map(([slice]) => slice)]);
    return Object.keys(state)
      .filter((slice) => !known.has(slice) && this.mayWrite(slice, peer, state))
      .map((slice) => resetWriteTo(slice, sliceOf(defaults, slice)));
  }

  private mergeSlices(
    writes: readonly SliceWrite[],
    peer: Peer,
    faults: WriteFault[],
  ): { state: State; changed: string[]; resets: string[] } {
    const changed: string[] = [];
    const resets: string[] = [];
    let state = this.options.state();
    for (const write of writes) {
      const [slice] = write;
      const next =
        typeof slice === 'string' &&
        this.mayWrite(slice, peer, state) &&
        this.merged(state, write, faults);
      // What it has written must be its to see too, as it may have made the slice.
      if (!next || !this.sees(slice, peer, next)) {
        const reason = 'is undone: the host does not allow it';
        faults.unshift({ code: 'forbidden', path: String(slice), reason });
      } else if (next !== state || isResetWrite(write)) {
        state = next;
        changed.push(slice);
        if (isResetWrite(write)) resets.push(slice);
      }
    }
    return { state, changed, resets };
  }

  private merged(state: State, write: SliceWrite, faults: WriteFault[]): State {
    const { types } = this.options;
    const [slice] = write;
    const current = sliceOf(state, slice);
    const defaults = sliceOf(this.options.defaults(), slice);
    let value = applySliceWrite(current, write, {
      defaults,
      mayBeDropped: true,
      types,
      onConflict: (path, isLost) => faults.push(conflictAt(path, isLost)),
    });
    if (Object.is(value, current)) return state;
    if (value !== ABSENT && prune(write, { clones: true, types }) !== write) {
      const onOmit = ({ code, path, reason }: Omission): unknown =>
        faults.push({ code, path, reason: `is left out: it ${reason}` });
      value = sliceOf(prune({ [slice]: value }, { clones: true, types, onOmit }) as State, slice);
    }
    if (value !== ABSENT && defaults !== ABSENT && isResetWrite(write)) {
      value = keepUnsendable(value, defaults, prune(defaults, { clones: true, types }), types);
    }
    const next: Dictionary = { ...state, [slice]: value };
    if (value === ABSENT) Reflect.deleteProperty(next, slice);
    return next;
  }

  private mayWriteAny(peer: Peer): boolean {
    const state = { ...this.options.defaults(), ...this.options.state() };
    return [...this.options.knownSlices()].some((slice) => this.mayWrite(slice, peer, state));
  }

  private mayWriteAll(peer: Peer): boolean {
    const { options } = this;
    const state = options.state();
    const shared = Object.keys(state).filter((slice) => !options.isLocal?.(slice));
    return this.mayWriteAny(peer) && shared.every((slice) => this.mayWrite(slice, peer, state));
  }

  private mayWrite(slice: string, peer: Peer, state: State): boolean {
    return (
      slice !== '__proto__' && this.options.allows(slice, peer) && this.sees(slice, peer, state)
    );
  }

  /** A peer that sees only a part of a slice would write to a state that it cannot know. */
  private sees(slice: string, peer: Peer, state: State): boolean {
    const { options } = this;
    return areEqual(
      sliceOf(state, slice),
      sliceOf(options.viewFor(peer, state), slice),
      options.types,
    );
  }
}
