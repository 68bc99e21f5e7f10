import { apply } from '../delta/apply';
import { diff } from '../delta/diff';
import { MAX_EARLY_PATCHES } from '../limits';
import type { State } from '../protocol/endpoint';
import type { BodyOf, Position } from '../protocol/messages';
import { type SyncError, toSyncError } from '../sync-error';
import { decode } from '../values/decode';
import { kindOf } from '../values/kind';
import type { Payload } from '../values/payload';

const NOTHING_YET = -1;

/** A child's copy of the host's state. It only ever holds a state that the host really had. */
export class Mirror {
  private current: State = {};
  private term = 0;
  private applied = NOTHING_YET;
  private announced = NOTHING_YET;
  /** Patches by the number of the state that they need. */
  private readonly early = new Map<number, BodyOf<'patch'>>();

  constructor(private readonly report: (error: SyncError) => void) {}

  get state(): State {
    return this.current;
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
  restart({ term, seq }: Position, snapshot: Payload): boolean {
    if (!this.load(seq, snapshot)) return false;
    this.term = term;
    this.early.clear();
    return true;
  }

  /** Keeps the state for its references alone: the next snapshot is laid over it. */
  forgetPosition(): void {
    this.term = 0;
    this.applied = this.announced = NOTHING_YET;
    this.early.clear();
  }

  takeSnapshot(seq: number, snapshot: Payload): void {
    if (seq < this.applied || !this.load(seq, snapshot)) return;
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

  expect(seq: number): void {
    this.announced = Math.max(this.announced, seq);
  }

  private load(seq: number, snapshot: Payload): boolean {
    // Applied as a difference, so that unchanged parts keep their references.
    const loaded = this.step(seq, 'snapshot', () => diff(this.current, decode(snapshot)));
    // Forgetting what was announced means that one corrupt number cannot keep a child resyncing.
    if (loaded) this.announced = seq;
    return loaded;
  }

  private applyWaiting(): void {
    for (let next; (next = this.early.get(this.applied));) {
      const { base, seq, delta } = next;
      this.early.delete(base);
      if (!this.step(seq, 'patch', () => decode(delta))) return;
    }
  }

  private step(seq: number, what: string, readDelta: () => unknown): boolean {
    try {
      const state = apply(this.current, readDelta());
      if (kindOf(state) !== 'object') throw new TypeError('the state is not an object');
      this.current = state as State;
      this.applied = seq;
      return true;
    } catch (cause) {
      this.report(
        toSyncError(cause, 'malformed', `Dropped a ${what} and asked for the state again`),
      );
      return false;
    }
  }
}
