import type { BuiltInStorage, StoredChange, StoredState } from '../core';
import { applyUpdate, readRecord, readRevision, type Update } from './indexed-db';
import { IndexedDbConnection } from './indexed-db-connection';
import { LocalNotes } from './local-note';
import { PartingNote } from './parting-note';
import { zoneAwareClock } from './zone-aware-clock';

/** The default storage: a database for one name, which stays open so that a save needs no waiting. */
export class IndexedDbStorage implements BuiltInStorage {
  readonly clones = true;
  readonly isOrdered = true;
  readonly logNotes: LocalNotes;
  private readonly underWay = new Set<Update>();
  private readonly connection: IndexedDbConnection;
  private readonly note: PartingNote;

  constructor(name: string) {
    const databaseName = `ngxs-message-plugin:${name}`;
    this.note = new PartingNote(databaseName);
    this.logNotes = new LocalNotes(`ngxs-message-plugin:log:${name}`);
    // A note that is older than the database belongs to a state that has been cleared.
    this.connection = new IndexedDbConnection(databaseName, () => {
      this.note.clear();
      this.logNotes.clear();
    });
  }

  read(): Promise<StoredState | undefined> {
    return this.connection.run(async (database) => {
      const noted = this.note.read();
      for (const update of noted) {
        const isNext = update.replaces === (await readRevision(database));
        if (isNext) await applyUpdate(database, update);
      }
      this.note.remove(noted);
      return readRecord(database);
    });
  }

  write(_: string, state: StoredState, change: StoredChange): Promise<boolean> {
    const changed = state.slices.filter(({ name }) => change.changed.includes(name));
    const { replaces, removed } = change;
    return this.store(state, { head: headOf(state), replaces, changed, removed });
  }

  /** Stores every slice, and removes every other, whatever has changed. */
  writeWhole(state: StoredState, replaces: number | undefined): Promise<boolean> {
    return this.store(state, wholeUpdate(state, replaces));
  }

  part(): void {
    if (this.underWay.size > 0) this.note.leave([...this.underWay]);
  }

  close(): void {
    this.connection.close();
  }

  private async store(state: StoredState, update: Update): Promise<boolean> {
    // What is noted by now cannot build on this update, so it is obsolete once this update is stored.
    const notedBefore = this.note.read();
    this.underWay.add(update);
    try {
      const outcome = await this.connection.run(async (database) => {
        const first = await applyUpdate(database, update);
        if (first !== 'partial') return first;
        return applyUpdate(database, wholeUpdate(state, state.revision));
      });
      const isStored = outcome !== 'stale';
      this.note.remove(isStored ? [...notedBefore, update] : [update]);
      return isStored;
    } catch (error) {
      // A page that lives on has been told of the failure, so the update must not land later. A page
      // that is going runs no more timers, and its note stays.
      zoneAwareClock.after(0, () => this.note.remove([update]));
      throw error;
    } finally {
      this.underWay.delete(update);
    }
  }
}

function headOf(state: StoredState): Update['head'] {
  return { ...state, slices: state.slices.map(({ name }) => name) };
}

function wholeUpdate(state: StoredState, replaces: number | undefined): Update {
  return { head: headOf(state), replaces, changed: state.slices, removed: [], isWhole: true };
}
