import type { StateStorage, StoredChange, StoredState } from '../index';

/** The storage that the docs describe, with a log, and with faults on demand. */
export class MemoryStorage implements StateStorage {
  readonly texts = new Map<string, string>();
  readonly changes: StoredChange[] = [];
  /** Each call waits for this first, and fails if it does. */
  before?: (call: 'read' | 'write') => unknown;

  /** The slices of the only record, as plain JSON. */
  get state() {
    const [text] = this.texts.values();
    const slices: StoredState['slices'] | undefined = text && JSON.parse(text).slices;
    return slices && Object.fromEntries(slices.map(({ name, json }) => [name, JSON.parse(json)]));
  }

  async read(name: string) {
    await this.before?.('read');
    return this.recordOf(name);
  }

  async write(name: string, state: StoredState, change: StoredChange) {
    await this.before?.('write');
    if (this.recordOf(name)?.revision !== change.replaces) return false;
    this.texts.set(name, JSON.stringify(state));
    this.changes.push(change);
    return true;
  }

  /** Stores plain JSON as an earlier run would have. */
  with(state: object, more = {}) {
    const slices = Object.entries(state).map(([name, one]) => ({
      name,
      json: JSON.stringify(one),
    }));
    this.texts.set('app', JSON.stringify({ format: 1, version: 0, revision: 1, slices, ...more }));
    return this;
  }

  private recordOf(name: string): StoredState | undefined {
    const text = this.texts.get(name);
    return text && JSON.parse(text);
  }
}
