/*
 * With the default storage, a tab that closes notes the entries of its log in localStorage. Whichever tab is
 * the host merges them, and removes the note once it has saved. That covers a tab whose host is closing
 * too, where no third tab is left to carry the entries.
 */

import { inject } from '@angular/core';
import {
  type Codec,
  encodeEntries,
  isEntries,
  isObject,
  type Note,
  SyncError,
  type WireAction,
  type Writer,
  type SentEntry,
} from '../../../core';
import { ConnectionState, type LogStorage, TYPES } from '../../context';

/** The app's own use of localStorage shares its quota. */
const MAX_LENGTH = 2 ** 20;

interface Contents {
  readonly version: number;
  readonly entries: readonly WireAction[];
}

export interface FoundEntries {
  readonly entries: readonly WireAction[];
  /** Removes the notes that these came from, unless their tabs have come back and written more. */
  remove(): void;
}

export class LogNotes {
  private readonly connection = inject(ConnectionState);
  private readonly codec: Codec = {
    clones: false,
    types: inject(TYPES),
    report: (error) => this.connection.reportOnce(error),
  };

  constructor(private readonly storage: LogStorage) {}

  leave(writer: Writer): void {
    const { notes, version, mask } = this.storage;
    const writes = writer.storable(mask).map(withoutAction);
    const entries = encodeEntries(writes, this.codec, MAX_LENGTH);
    if (entries.length > 0) notes.of(writer.name).write({ version, entries } satisfies Contents);
  }

  /** A note of a later `version` is left for a host that knows it. */
  find(): FoundEntries {
    const { notes, version } = this.storage;
    const found = notes.all().map((note) => ({ note, contents: contentsOf(note) }));
    const usable = found.filter(({ contents }) => !contents || contents.version <= version);
    const entries = usable.flatMap(({ contents }) => this.entriesIn(contents));
    const remove = (): void => {
      for (const { note, contents } of usable) {
        if (JSON.stringify(contentsOf(note)) === JSON.stringify(contents)) note.remove();
      }
    };
    return { entries, remove };
  }

  private entriesIn(contents: Contents | undefined): readonly WireAction[] {
    if (contents?.version === this.storage.version) {
      return contents.entries;
    }
    const cause = contents ? `were made for version ${contents.version}` : 'are damaged';
    const message = `The last writes of a tab that has closed may be lost: they ${cause}.`;
    this.codec.report(new SyncError('host-lost', message));
    return [];
  }
}

function contentsOf(note: Note): Contents | undefined {
  const contents = note.read();
  const isValid =
    isObject(contents) &&
    Number.isInteger(contents['version']) &&
    Array.isArray(contents['entries']) &&
    isEntries(contents['entries']);
  return isValid ? (contents as unknown as Contents) : undefined;
}

/** A mirrored action is news only at its own time, and its fields may be ones that are never stored. */
function withoutAction(sent: SentEntry): SentEntry {
  return { ...sent, entry: { ...sent.entry, action: undefined } };
}
