/*
 * Decides what an elected tab with persistence starts from.
 *
 * 1. The tab has a running store, or a state from before it slept, or only its defaults.
 * 2. It takes the stored record into that state, and waits a bounded time for that.
 * 3. It becomes the host with the result, and starts to save. A record that comes later is taken in then.
 */

import { statusFromNames, withStatusNames } from '../older-releases/lineage';
import type { StorageStatus } from '../protocol/storage-status';
import type { Snapshot } from '../storage/kept-store';
import { FIRST_WAIT_MS, LATER_WAIT_MS, type StorageKeeper } from '../storage/storage-keeper';
import type { SyncError } from '../sync-error';
import { areEqual } from '../values/reuse';
import type { TakeOver } from './candidate';
import type { Inheritance } from './takeover';

/** Is told that this tab is the host of a store that it cannot migrate, and so must not save. */
export type OnObstacle = (error: SyncError, status: StorageStatus) => void;

type LastState = NonNullable<Inheritance['last']>;

export class Succession {
  /** Tells the state that this tab had from another host when it was last elected. */
  private lastFollowed?: string;
  private elections = 0;

  constructor(
    private readonly keeper: StorageKeeper,
    private readonly onObstacle: OnObstacle,
  ) {}

  async prepare(inheritance: Inheritance, takeOver: TakeOver): Promise<void> {
    const { keeper } = this;
    const { replica } = keeper;
    const election = ++this.elections;
    const last = this.newStateIn(inheritance);
    keeper.pause();

    if (last) {
      const status = inheritance.history.storage ?? statusFromNames(inheritance.history);
      try {
        const state = await replica.schema.archive.migrated(last.state, status.version);
        if (election !== this.elections) return;
        this.inherit(inheritance, { ...last, state }, status);
      } catch (error) {
        if (takeOver(inheritance)) this.beginWithoutSaving(error as SyncError, status);
        return;
      }
    } else if (replica.working.isDetached) {
      replica.resume();
    } else {
      replica.working.detachOnUpdate();
    }

    await keeper.load(inheritance.state ? LATER_WAIT_MS : FIRST_WAIT_MS);
    if (election !== this.elections) return;
    if (takeOver(this.withStoredState(inheritance))) this.begin();
    else keeper.pause();
  }

  /** The state from another host, unless this tab has been the host itself since it got that. */
  private newStateIn({ last, state, history }: Inheritance): LastState | undefined {
    const followed = last && `${history.storage?.store} ${last.position.term} ${last.position.seq}`;
    const isNew = !!state || followed !== this.lastFollowed;
    this.lastFollowed = followed;
    return isNew ? last : undefined;
  }

  private inherit(inheritance: Inheritance, last: LastState, status: StorageStatus): void {
    const { replica } = this.keeper;
    const { slices, generations, progress } = inheritance.history;
    const isRunning = !!inheritance.state;
    replica.working.detach({ ...last, generations, progress: [...progress] });
    replica.inherit({ ...last, slices, status, isRunning });
  }

  private withStoredState(inheritance: Inheritance): Inheritance {
    const { status, working } = this.keeper.replica;
    const hasState = !!inheritance.state || status.isLoaded;
    const whole = hasState ? withSnapshot(inheritance, working.snapshot) : inheritance;
    return { ...whole, history: withStatusNames(whole.history, { ...status, problems: [] }) };
  }

  /** The tab's own unconfirmed writes are a change to save. The takeover alone is none. */
  private begin(): void {
    const { replica, saver } = this.keeper;
    const prepared = replica.working.snapshot;
    this.keeper.begin();
    const own = replica.schema.store.snapshot();
    const hasWrites = Object.keys(prepared.state).some(
      (slice) => !areEqual(prepared.state[slice], own.state[slice]),
    );
    const hasReset = own.generations !== prepared.generations;
    if (hasWrites || hasReset || replica.isStored) saver.changed();
  }

  private beginWithoutSaving(error: SyncError, status: StorageStatus): void {
    this.keeper.obstacle = error;
    this.onObstacle(error, status);
  }
}

/** Whatever this tab has had from a host, and the snapshot lacks, is gone. */
function withSnapshot({ term, history }: Inheritance, snapshot: Snapshot): Inheritance {
  const { state, generations } = snapshot;
  const slices = new Set([...history.slices, ...Object.keys(state)]);
  const dropped = new Set([...history.slices].filter((slice) => !Object.hasOwn(state, slice)));
  const progress = new Map(snapshot.progress);
  return { term, state, history: { slices, dropped, progress, generations } };
}
