/*
 * Decides what an elected tab with persistence starts from.
 *
 * 1. The tab has a running store, or a state from before it slept, or only its defaults.
 * 2. It takes the stored record into that state, and waits a bounded time for that.
 * 3. It becomes the host with the result, and starts to save. A record that comes later is taken in then.
 */

import { statusFromNames, withStatusNames } from '../older-releases/lineage';
import type { State } from '../protocol/endpoint';
import type { StorageStatus } from '../protocol/storage-status';
import type { Archive } from '../storage/archive';
import type { Replica, Snapshot } from '../storage/replica';
import type { Saver } from '../storage/saver';
import type { SyncError } from '../sync-error';
import type { TakeOver } from './candidate';
import type { Inheritance } from './takeover';

export interface SuccessionOptions {
  readonly archive: Archive;
  readonly replica: Replica;
  readonly saver: Saver;
  /** Reads the storage, and resolves when that is done or has taken too long. */
  catchUp(isRunning: boolean): Promise<unknown>;
  /** This tab is the host now. One that has a reason not to cannot save. */
  begin(obstacle?: { readonly error: SyncError; readonly status: StorageStatus }): void;
}

export class Succession {
  /** Tells the state that this tab had from another host when it was last elected. */
  private lastFollowed?: string;
  private elections = 0;

  constructor(private readonly options: SuccessionOptions) {}

  /** @param own gives the state of a tab that has never had another */
  async prepare(inherited: Inheritance, takeOver: TakeOver, own: () => Snapshot): Promise<void> {
    const { replica, saver } = this.options;
    const { last, history } = inherited;
    const status = history.storage ?? statusFromNames(history);
    const followed = last && `${history.storage?.store} ${last.position.term} ${last.position.seq}`;
    const hasNewState = !!last && (!!inherited.state || followed !== this.lastFollowed);
    this.lastFollowed = followed;
    this.elections++;
    const election = this.elections;
    saver.enter('off');

    if (hasNewState) {
      try {
        const state = await this.options.archive.migrated(last.state, status.version);
        if (election !== this.elections) return;
        this.inherit(inherited, state, status);
      } catch (error) {
        if (takeOver(inherited)) this.options.begin({ error: error as SyncError, status });
        return;
      }
    } else if (replica.isHolding) {
      replica.resume();
    } else {
      replica.hold(own);
    }

    saver.enter('reading');
    await this.options.catchUp(!!inherited.state);
    if (election !== this.elections) return;
    const snapshot = replica.snapshot;
    const hasState = !!inherited.state || replica.status.isLoaded;
    const whole = hasState ? withSnapshot(inherited, snapshot) : inherited;
    const named = withStatusNames(whole.history, { ...replica.status, problems: [] });
    if (takeOver({ ...whole, history: named })) this.options.begin();
    else saver.enter('off');
  }

  private inherit(inherited: Inheritance, state: State, status: StorageStatus): void {
    const { replica } = this.options;
    const { slices, generations, progress } = inherited.history;
    const { position } = inherited.last as NonNullable<Inheritance['last']>;
    const snapshot = { state, generations, progress: [...progress], position };
    replica.hold(() => snapshot);
    replica.inherit({ state, slices, position, status, isRunning: !!inherited.state });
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
