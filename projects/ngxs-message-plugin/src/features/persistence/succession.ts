import {
  type Archive,
  type Inheritance,
  lineageOf,
  randomId,
  type SaveBase,
  type Saver,
  type State,
  type StoredState,
  type SyncError,
  withLineage,
} from '../../../core';

/** What a host starts from. With no `base` it must not save. */
export interface Restored {
  readonly state?: State;
  readonly base?: SaveBase;
}

export interface SuccessionOptions {
  readonly saver: Saver;
  readonly archive: Archive;
  readonly restore: () => Promise<Restored>;
  readonly report: (error: SyncError) => void;
}

/** @param storeName names a store that began without what may have been stored */
export type Begin = (inheritance: Inheritance, base?: SaveBase, storeName?: string) => void;

/** Decides what an elected tab starts from. One that inherits no running store takes the stored one. */
export class Succession {
  private unrestored?: string;

  constructor(private readonly options: SuccessionOptions) {}

  /** Calls `begin` at once, unless the storage has to be read or the state migrated. */
  prepare(inherited: Inheritance, begin: Begin): void {
    const { saver, archive, restore, report } = this.options;
    const { version } = archive.options;
    const start = (inheritance: Inheritance, base?: SaveBase): void => {
      const { unrestored } = this;
      const history = withLineage(inheritance.history, { version, unrestored });
      begin({ ...inheritance, history }, base, unrestored);
    };
    const goOn = (inheritance: Inheritance): void =>
      start(inheritance, this.unrestored ? 'unrelated' : 'running');

    if (inherited.state) {
      const lineage = lineageOf(inherited.history);
      this.unrestored = lineage.unrestored;
      if (lineage.version >= version) return goOn(inherited);
      archive.migrated(inherited.state, lineage.version).then(
        (state) => goOn(withState(inherited, state)),
        (error: SyncError) => {
          report(error);
          this.unrestored = randomId();
          start(inherited);
        },
      );
    } else if (this.unrestored && saver.revision === undefined) {
      goOn(inherited);
    } else {
      void restore().then(({ state, base }) => {
        const record = recordOf(base);
        this.unrestored = typeof base === 'object' ? undefined : randomId();
        // A tab that wakes and finds its own last save may have changes that the storage refused.
        const isOwnNewer = saver.failure && record?.revision === saver.revision;
        start(state && !isOwnNewer ? withState(inherited, state, record) : inherited, base);
      });
    }
  }
}

export function recordOf(base?: SaveBase): StoredState | undefined {
  return typeof base === 'object' ? base.record : undefined;
}

/** Whatever this tab has had from a host, and the state lacks, is gone. */
function withState(
  { term, history }: Inheritance,
  state: State,
  record?: StoredState,
): Inheritance {
  const slices = new Set([...history.slices, ...Object.keys(state)]);
  const dropped = new Set([...history.slices].filter((slice) => !Object.hasOwn(state, slice)));
  const progress = record ? new Map(record.progress) : history.progress;
  return { term, state, history: { ...history, slices, dropped, progress } };
}
