import { apply } from '../delta/apply';
import { MAX_EARLY_PATCHES, MAX_WIRE_DEPTH } from '../limits';
import type { State } from '../protocol/endpoint';
import { type Generations, NO_GENERATIONS } from '../protocol/generations';
import type { StateHistory } from '../protocol/history';
import type { BodyOf } from '../protocol/messages';
import type { Position } from '../protocol/position';
import { advance, type Progress } from '../protocol/progress';
import type { StorageStatus } from '../protocol/storage-status';
import { SyncError, toSyncError } from '../sync-error';
import type { Codec } from '../values/codec';
import { decode } from '../values/decode';
import { kindOf } from '../values/kind';
import { oncePerPath } from '../values/path';
import type { Payload } from '../values/payload';
import { type Omission, prune } from '../values/prune';
import { reuse } from '../values/reuse';
import { fromTable } from '../values/table';
import type { ValueTypes } from '../values/value-type';

const NOTHING_YET = -1;

type Snapshot = Pick<
  BodyOf<'snapshot'>,
  | 'term'
  | 'seq'
  | 'state'
  | 'dropped'
  | 'progress'
  | 'saved'
  | 'mayWrite'
  | 'generations'
  | 'storage'
>;

/** A child's copy of the host's state. It only ever holds a state that the host really had. */
export class Mirror {
  /** Whether the host takes this child's writes. One that takes nobody's says nothing. */
  mayWrite?: boolean;
  /** Where the state stood when its position was last forgotten. */
  lastPosition?: Position;

  private readonly slices = new Set<string>();
  private dropped = new Set<string>();
  private readonly progress: Progress = new Map();
  /** Only a host with persistence says how far it has saved. */
  private saves?: Progress;
  private generations: Generations = NO_GENERATIONS;
  private storage?: StorageStatus;
  /** What patches apply to. It has a symbol in the place of each value that cannot be read here. */
  private current: State = {};
  private readable: State = {};
  /** There once a value could not be read. */
  private clean?: WeakMap<object, number>;
  private readonly onOmit = oncePerPath(({ code, path, reason }: Omission, postscript) => {
    const message = `This child does not get the state at ${path}: it ${reason}.${postscript}`;
    this.codec.report(new SyncError(code, message, { path }));
  });
  private term = 0;
  private applied = NOTHING_YET;
  private announced = NOTHING_YET;
  /** Patches by the number of the state that they need. */
  private readonly early = new Map<number, BodyOf<'patch'>>();

  constructor(private readonly codec: Codec) {}

  get state(): State {
    return this.readable;
  }

  get history(): StateHistory {
    const { slices, dropped, progress, generations, storage } = this;
    return { slices, dropped, progress, generations, storage };
  }

  /** Which entries are safe with the host. */
  get saved(): Progress {
    return this.saves ?? this.progress;
  }

  get hasState(): boolean {
    return this.applied !== NOTHING_YET;
  }

  get seq(): number {
    return this.applied;
  }

  /** Term 0 is no position: nobody has vouched for the state. */
  get position(): Position {
    return { term: this.term, seq: this.term && this.applied };
  }

  /** The host is known to be further on. */
  get behind(): boolean {
    return this.applied < this.announced;
  }

  /** Starts on a new host's series. Returns false, and changes nothing, if it is unreadable. */
  restart(snapshot: Snapshot): boolean {
    if (!this.load(snapshot)) return false;
    this.term = snapshot.term;
    this.early.clear();
    return true;
  }

  /** Keeps the state for its references alone: the next snapshot is laid over it. */
  forgetPosition(): void {
    if (this.term > 0) this.lastPosition = this.position;
    this.term = 0;
    this.applied = NOTHING_YET;
    this.announced = NOTHING_YET;
    this.early.clear();
  }

  /** Keeps nothing of the state but the names of its slices. */
  clear(): void {
    this.current = {};
    this.readable = {};
    this.applied = NOTHING_YET;
    this.early.clear();
    this.dropped = new Set();
    this.progress.clear();
    this.saves = undefined;
    this.generations = NO_GENERATIONS;
    this.storage = undefined;
  }

  takeSnapshot(snapshot: Snapshot): void {
    const { seq } = snapshot;
    if (seq < this.applied || !this.load(snapshot)) return;
    for (const waiting of this.early.keys()) {
      if (waiting < seq) this.early.delete(waiting);
    }
    this.applyWaiting();
  }

  takePatch(patch: BodyOf<'patch'>): void {
    if (patch.seq <= Math.max(this.applied, patch.base)) return;
    this.expect(patch.seq);
    this.early.set(patch.base, patch);
    this.applyWaiting();
    // The oldest goes: the coming snapshot will cover it.
    if (this.early.size > MAX_EARLY_PATCHES) this.early.delete(Math.min(...this.early.keys()));
  }

  /** Holds a slice as other objects that are equal to its own, so that later states share those. */
  substitute(slice: string, value: unknown): void {
    if (this.clean) return;
    this.current = { ...this.current, [slice]: value };
    this.readable = this.current;
  }

  expect(seq: number): void {
    this.announced = Math.max(this.announced, seq);
  }

  private load(snapshot: Snapshot): boolean {
    const { seq, state, dropped = [], progress, saved, mayWrite, generations, storage } = snapshot;
    if (!this.step(seq, 'snapshot', state, reuse)) return false;
    // Forgetting what was announced means that one corrupt number cannot keep a child resyncing.
    this.announced = seq;
    this.mayWrite = mayWrite;
    this.progress.clear();
    advance(this.progress, progress);
    this.saves = saved && new Map([...this.progress, ...saved]);
    this.generations = generations ?? NO_GENERATIONS;
    this.storage = storage;
    this.dropped = new Set(dropped);
    for (const slice of dropped) this.slices.add(slice);
    return true;
  }

  private applyWaiting(): void {
    for (let next = this.early.get(this.applied); next; next = this.early.get(this.applied)) {
      const { base, seq, delta, progress, saved, generations, storage } = next;
      this.early.delete(base);
      if (!this.step(seq, 'patch', delta, apply)) return;
      advance(this.progress, progress);
      if (this.saves) advance(this.saves, saved);
      if (generations) this.generations = generations;
      if (storage) this.storage = storage;
    }
  }

  private step(
    seq: number,
    what: string,
    payload: Payload,
    combine: (state: State, received: unknown, types: ValueTypes) => unknown,
  ): boolean {
    try {
      const { types } = this.codec;
      const onUnreadable = (): void => {
        this.clean ??= new WeakMap();
      };
      const received = decode(payload, types, onUnreadable, MAX_WIRE_DEPTH, fromTable);
      const state = combine(this.current, received, types) as State;
      if (kindOf(state) !== 'object') throw new TypeError('the state is not an object');
      const { clean, onOmit } = this;
      this.readable = clean
        ? reuse(this.readable, prune(state, { clones: true, types, clean, onOmit }) as State, types)
        : state;
      for (const slice of Object.keys(this.current)) {
        if (!Object.hasOwn(state, slice)) this.dropped.add(slice);
      }
      this.current = state;
      for (const slice of Object.keys(state)) this.slices.add(slice);
      this.applied = seq;
      return true;
    } catch (cause) {
      this.codec.report(
        toSyncError(cause, 'malformed', `Dropped a ${what} and asked for the state again`),
      );
      return false;
    }
  }
}
