import type { BuiltInStorage, StoredChange, StoredState } from '../core';
import { isChromium } from './engine';
import { applyUpdate, openDatabase, readRecord, readRevision, type Update } from './indexed-db';
import { PartingNote } from './parting-note';

/** The default storage: a database for one name, which stays open so that a save needs no waiting. */
export class IndexedDbStorage implements BuiltInStorage {
  readonly clones = true;
  readonly isOrdered = true;
  private database?: IDBDatabase;
  private opening?: Promise<IDBDatabase>;
  private readonly underWay = new Set<Update>();
  private readonly name: string;
  private readonly note: PartingNote;

  constructor(name: string) {
    this.name = `ngxs-message-plugin:${name}`;
    this.note = new PartingNote(this.name);
  }

  async read(): Promise<StoredState | undefined> {
    const database = await this.open();
    for (const update of this.note.read()) {
      if (update.replaces === (await readRevision(database))) await applyUpdate(database, update);
    }
    this.note.remove();
    return readRecord(database);
  }

  async write(_: string, state: StoredState, change: StoredChange): Promise<boolean> {
    const head = { ...state, slices: state.slices.map(({ name }) => name) };
    const changed = state.slices.filter(({ name }) => change.changed.includes(name));
    const update = { ...change, head, changed };
    this.underWay.add(update);
    try {
      const database = this.database ?? (await this.open());
      let outcome = await applyUpdate(database, update);
      if (outcome === 'partial') {
        const whole = { ...update, replaces: head.revision, changed: state.slices };
        outcome = await applyUpdate(database, whole);
      }
      if (outcome !== 'stale' && this.underWay.size === 1) this.note.remove();
      return outcome !== 'stale';
    } finally {
      this.underWay.delete(update);
    }
  }

  part(): void {
    if (this.underWay.size > 0 && !isChromium()) this.note.leave([...this.underWay]);
  }

  close(): void {
    void this.opening?.then(
      (database) => database.close(),
      () => undefined,
    );
    this.database = undefined;
    this.opening = undefined;
  }

  private open(): Promise<IDBDatabase> {
    if (this.opening) return this.opening;
    const opening = openDatabase(this.name);
    this.opening = opening;
    opening.then(
      (database) => {
        if (this.opening === opening) this.database = database;
        database.onversionchange = () => this.close();
        database.onclose = () => this.close();
      },
      () => this.close(),
    );
    return opening;
  }
}
