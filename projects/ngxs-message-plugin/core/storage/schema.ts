import type { State } from '../protocol/endpoint';
import type { LocalFields } from '../values/local-fields';
import type { ValueTypes } from '../values/value-type';
import type { Archive } from './archive';
import type { KeptStore } from './kept-store';
import type { StoredState } from './state-storage';
import { inheritedOrigin, type Origin, stateIn } from './versions';

export interface SchemaOptions {
  readonly archive: Archive;
  readonly store: KeptStore;
  /** The fields that are never stored. */
  readonly omitted?: LocalFields;
  /** Makes a stored state fit today's. */
  readonly complete?: (state: State) => State;
  /** Gives the state when nothing is stored. */
  readonly initial?: () => Promise<State | undefined>;
}

/** Which part of a state this build stores, and what a stored state means to it. */
export class Schema {
  readonly archive: Archive;
  readonly store: KeptStore;
  readonly version: number;
  readonly types: ValueTypes;

  constructor(private readonly options: SchemaOptions) {
    this.archive = options.archive;
    this.store = options.store;
    this.version = options.archive.options.version;
    this.types = options.archive.options.types;
  }

  defaults(): State {
    return this.withoutOmitted(this.store.defaults());
  }

  withoutOmitted(state: State): State {
    return this.options.omitted?.omitFrom(state) ?? state;
  }

  withOmitted(state: State, source: State): State {
    return this.options.omitted?.addTo(state, source) ?? state;
  }

  /** The app's `userId` may read a field that is omitted, so it sees that field's default. */
  endsUser(before: State, after: State): boolean {
    return this.store.endsUser(this.withOmitted(before, {}), this.withOmitted(after, {}));
  }

  /** Gives nothing if the record has no state that this build can read. Throws if a migration fails. */
  async stateIn(record: StoredState, isFirstLoad: boolean): Promise<State | undefined> {
    const endsUser = (before: State, after: State): boolean => this.endsUser(before, after);
    const state = await stateIn(record, { archive: this.archive, isFirstLoad, endsUser });
    return state && this.fit(state);
  }

  async originIn(record: StoredState): Promise<Origin | undefined> {
    const origin = await inheritedOrigin(record, this.archive);
    return origin && { ...origin, state: this.fit(origin.state) };
  }

  async initialState(): Promise<State | undefined> {
    const state = await this.options.initial?.();
    return state && this.fit(state);
  }

  private fit(state: State): State {
    const entries = Object.entries(state).filter(([slice]) => this.store.isShared(slice));
    const shared = Object.fromEntries(entries);
    return this.withoutOmitted(this.options.complete?.(shared) ?? shared);
  }
}
