import { MAX_NAME_LENGTH, MAX_REPORTED_PATHS, MAX_WRITERS } from '../limits';
import {
  ABSENT,
  applySliceWrite,
  isResetWrite,
  nameOfWriter,
  sliceOf,
  type Write,
} from '../merge/slice-write';
import type { Outcome, State } from '../protocol/endpoint';
import type { GenerationEntries, Generations } from '../protocol/generations';
import type { StateHistory } from '../protocol/history';
import type { WriteFault } from '../protocol/messages';
import { advance, type Progress } from '../protocol/progress';
import type { Peer } from '../protocol/transport';
import { conflictAt } from '../protocol/write-fault';
import { SyncError } from '../sync-error';
import { keepUnsendable } from '../values/keep-unsendable';
import type { Dictionary } from '../values/kind';
import { type Omission, prune } from '../values/prune';
import { areEqual } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { WriteLog } from './publisher';

export interface WriteMergerOptions {
  readonly types?: ValueTypes;
  state(): State;
  /** The declared defaults of the slices. */
  defaults(): State;
  viewFor(peer: Peer, state: State): State;
  /** The slices by which to judge whether a peer may write at all. */
  knownSlices(): Iterable<string>;
  allows(slice: string, peer: Peer): boolean;
  /** @param resets those of the changed slices that the write has reset */
  commit(state: State, changed: readonly string[], resets: readonly string[]): void;
  announce(event: unknown, peer: Peer): void;
}

/** Merges the writes of children into the host's state, each one once. */
export class WriteMerger implements WriteLog {
  readonly progress: Progress = new Map();
  readonly generations: Generations = new Map();

  private readonly unpublished: Progress = new Map();
  private readonly unpublishedResets: Generations = new Map();
  /** Every peer sees each writer's name, so only its secret keeps others from using up its numbers. */
  private readonly owners = new Map<string, string>();

  constructor(private readonly options: WriteMergerOptions) {}

  inherit({ progress, generations }: Partial<StateHistory>): void {
    if (progress) {
      this.progress.clear();
      advance(this.progress, [...progress]);
    }
    for (const [slice, generation] of generations ?? []) {
      this.generations.set(slice, Math.max(generation, this.generations.get(slice) ?? 0));
    }
  }

  noteResets(slices: readonly string[]): void {
    for (const slice of slices) {
      const generation = (this.generations.get(slice) ?? 0) + 1;
      this.generations.set(slice, generation);
      this.unpublishedResets.set(slice, generation);
    }
  }

  takeResets(): GenerationEntries {
    const resets = [...this.unpublishedResets];
    this.unpublishedResets.clear();
    return resets;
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
  merge({ by, n, slices, event }: Write, peer: Peer): Outcome {
    const { options, owners } = this;
    if (typeof by !== 'string' || by.length > MAX_NAME_LENGTH || !Number.isSafeInteger(n)) {
      throw new TypeError('it is no write');
    }
    const name = nameOfWriter(by);
    if ((owners.get(name) ?? by) !== by) {
      throw new SyncError('forbidden', "That is another writer's name.");
    }
    if (n <= (this.progress.get(name) ?? 0)) return { status: 'done' };

    const faults: WriteFault[] = [];
    const changed: string[] = [];
    const resets: string[] = [];
    let state = options.state();
    let isRefused = false;
    for (const write of slices) {
      const [slice] = write;
      const next =
        typeof slice === 'string' &&
        this.mayWrite(slice, peer, state) &&
        this.merged(state, write, faults);
      // What it has written must be its to see too, as it may have made the slice.
      if (!next || !this.sees(slice, peer, next)) {
        faults.unshift({
          code: 'forbidden',
          path: String(slice),
          reason: 'is undone: the host does not allow it',
        });
        isRefused = true;
      } else if (next !== state || isResetWrite(write)) {
        state = next;
        changed.push(slice);
        if (isResetWrite(write)) resets.push(slice);
      }
    }

    if (changed.length > 0) options.commit(state, changed, resets);
    this.noteResets(resets);
    if (changed.length > 0 || (!isRefused && this.mayWriteAny(peer))) {
      for (const progress of [this.progress, this.unpublished]) advance(progress, [[name, n]]);
      owners.set(name, by);
      if (owners.size > MAX_WRITERS) owners.delete(owners.keys().next().value as string);
      if (event && !isRefused) options.announce(event, peer);
    }
    return faults.length > 0
      ? { status: 'done', faults: faults.slice(0, MAX_REPORTED_PATHS) }
      : { status: 'done' };
  }

  private merged(state: State, write: Write['slices'][number], faults: WriteFault[]): State {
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
