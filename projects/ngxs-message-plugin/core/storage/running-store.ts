import type { StorageStatus } from '../protocol/storage-status';
import { randomId } from '../random-id';
import { type Inherited, provenPosition } from './last-saves';

/** A store's life with its storage, which goes on through each takeover. Hosts pass it on as a `StorageStatus`. */
export class RunningStore {
  name = randomId();
  /** The storage has held this store's state at some time. */
  wasStored = false;
  /** Since the last read, this host has stopped being the host, or has slept as a child. */
  wasAway = false;
  /** Until this host first saves: what it has from the last host, whose write may still land. */
  inherited?: Inherited;

  private isLoaded = false;
  /** Of the record that was last taken in, unless this host has saved since. */
  private revision?: number;

  get status(): Omit<StorageStatus, 'version' | 'problems'> {
    const { name: store, isLoaded, wasStored, revision, inherited } = this;
    const tookOverAt = inherited && provenPosition(inherited);
    return {
      store,
      isLoaded,
      wasStored,
      ...(revision !== undefined && { revision }),
      ...(tookOverAt && { tookOverAt }),
    };
  }

  /** A host goes on from its own state after time away. Its terms begin again, so it is another store. */
  resume(): void {
    this.name = randomId();
    this.wasAway = true;
  }

  inherit(inherited: Inherited): void {
    const { status, isRunning } = inherited;
    this.name = isRunning ? status.store : randomId();
    this.wasAway = !isRunning;
    this.inherited = inherited;
    this.wasStored = status.wasStored;
    this.isLoaded = status.isLoaded;
    this.revision = status.revision;
  }

  tookIn(revision: number | undefined, hasState: boolean): void {
    this.isLoaded = true;
    this.wasStored ||= hasState;
    this.revision = revision;
  }

  saved(): void {
    this.wasStored = true;
    this.revision = undefined;
    this.inherited = undefined;
  }
}
