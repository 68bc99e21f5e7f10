import { diff } from '../delta/diff';
import { MAX_DEPTH, MAX_REPORTED_PATHS } from '../limits';
import type { State } from '../protocol/endpoint';
import { SyncError } from '../sync-error';
import { encode } from '../values/encode';
import type { Payload } from '../values/payload';
import { type Omission, prune } from '../values/prune';

/** `state` is what a child holds once it has the payload: the view, less what cannot be sent. */
export interface Encoded<P = Payload> {
  readonly state: State;
  readonly payload: P;
}

/** Makes snapshots and patches. Sendable state, the usual case, is never searched for faults. */
export class StateEncoder {
  private readonly clean = new WeakMap<object, number>();
  private readonly reportedPaths = new Map<string, Set<string>>();

  constructor(
    private readonly clones: boolean,
    private readonly report: (error: SyncError) => void,
  ) {}

  snapshot(view: State): Encoded {
    return this.sendable(view, (state, maxDepth) => encode(state, this.clones, maxDepth));
  }

  /** The payload is `undefined` when nothing changed. */
  patch(base: State, view: State): Encoded<Payload | undefined> {
    return this.sendable(view, (state, maxDepth) => {
      const delta = diff(base, state);
      return delta && encode(delta, this.clones, maxDepth);
    });
  }

  private sendable<P>(view: State, make: (state: State, maxDepth?: number) => P): Encoded<P> {
    try {
      // A delta is at least as deep as the state it touches, so this bound covers both.
      return { state: view, payload: make(view, MAX_DEPTH) };
    } catch {
      const { clones, clean } = this;
      const state = prune(view, { clones, clean, onOmit: (one) => this.omitted(one) }) as State;
      return { state, payload: make(state) };
    }
  }

  private omitted({ code, path, reason }: Omission): void {
    // The same field of another row, or of this row after it moved, is the same fault.
    const pattern = path.replace(/\[\d+\]/g, '[]');
    const [slice] = /^.?[^.[]*/.exec(path) as RegExpExecArray;
    const reported = this.reportedPaths.get(slice) ?? new Set();
    if (reported.has(pattern) || reported.size >= MAX_REPORTED_PATHS) return;
    this.reportedPaths.set(slice, reported.add(pattern));
    const more =
      reported.size === MAX_REPORTED_PATHS ? ' No more are reported for this slice.' : '';
    const message = `Children do not get the state at ${path}: it ${reason}. Keep only data in the state, or remove it with "filter".${more}`;
    this.report(new SyncError(code, message, { path }));
  }
}
