import { advice } from '../advice';
import { diff } from '../delta/diff';
import { MAX_DEPTH } from '../limits';
import type { State } from '../protocol/endpoint';
import { SyncError } from '../sync-error';
import type { Codec } from '../values/codec';
import { encode } from '../values/encode';
import { oncePerPath } from '../values/path';
import type { Payload } from '../values/payload';
import { type Omission, prune } from '../values/prune';
import { tablesOfNewRows } from '../values/table';

/** `state` is what a child holds once it has the payload: the view, less what cannot be sent. */
export interface Encoded<P = Payload> {
  readonly state: State;
  readonly payload: P;
}

/** Makes snapshots and patches. Sendable state, the usual case, is never searched for faults. */
export class StateEncoder {
  /** Until a child shows that it does not know them. Snapshots have none, as any child may be given one. */
  hasTables = true;
  private clean = new WeakMap<object, number>();
  private readonly onOmit: (omission: Omission) => void;

  /** @param inspect sees each state that is sent */
  constructor(
    private readonly codec: Codec,
    private readonly inspect?: (state: State) => void,
  ) {
    this.onOmit = oncePerPath(({ code, path, reason }: Omission, postscript) => {
      const message = `Children do not get the state at ${path}: it ${reason}.`;
      codec.report(new SyncError(code, message + advice('state-data') + postscript, { path }));
    });
  }

  snapshot(view: State): Encoded {
    const { clones, types } = this.codec;
    return this.sendable(view, (state, maxDepth) => encode(state, clones, types, maxDepth));
  }

  /** The payload is `undefined` when nothing changed. */
  patch(base: State, view: State): Encoded<Payload | undefined> {
    const { clones, types } = this.codec;
    return this.sendable(view, (state, maxDepth) => {
      const delta = diff(base, state, types);
      const toTable = this.hasTables ? tablesOfNewRows() : undefined;
      return delta && encode(delta, clones, types, maxDepth, toTable);
    });
  }

  private sendable<P>(view: State, make: (state: State, maxDepth?: number) => P): Encoded<P> {
    const pruned = (): Encoded<P> => {
      const { clean, onOmit } = this;
      const { clones, types } = this.codec;
      const state = prune(view, { clones, types, clean, onOmit }) as State;
      return { state, payload: make(state) };
    };
    this.inspect?.(view);
    try {
      // A delta is at least as deep as the state it touches, so this bound covers both.
      return { state: view, payload: make(view, MAX_DEPTH) };
    } catch {
      try {
        return pruned();
      } catch {
        // What was clean may have gone bad since, as a buffer does when it is transferred.
        this.clean = new WeakMap();
        return pruned();
      }
    }
  }
}
