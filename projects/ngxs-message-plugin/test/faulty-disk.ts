import {
  type Clock,
  notesOf,
  type StateStorage,
  type StoredSlice,
  type StoredState,
} from '../core';
import { GUEST } from './accounts';
import type { Random } from './random';

/** Version 2 of the simulated app has renamed `rows` to `items`. */
export const toAccount = ({ user, rows, items }: any) => ({ user, rows: rows ?? items });
export const fromAccount = ({ user, rows }: any, version: number) =>
  version === 1 ? { user, rows } : { user, items: rows };

/** The account of each version in a record, and that of a version which began from its defaults. */
export function statesIn(record: StoredState) {
  const accountIn = ({ slices }: { slices: readonly StoredSlice[] }) => {
    const slice = slices.find(({ name }) => name === 'account');
    return slice ? toAccount(JSON.parse(slice.json)) : GUEST;
  };
  const copies = notesOf(record)?.older ?? [];
  const rollback = copies.find(({ isFromDefaults }) => isFromDefaults);
  return {
    accounts: [record, ...copies].map(accountIn),
    rollback: rollback && accountIn(rollback),
  };
}

/** One record. A call takes effect some time after it is made, and is answered some time after that. */
export class FaultyDisk {
  isFaulty = true;
  private text?: string;
  private calls = 0;
  private readonly faultRate: number;

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly seen: Record<string, number>,
    private readonly onWrite: (record: StoredState) => void,
  ) {
    this.faultRate = random.pick([0, 0.1, 0.25]);
  }

  get record(): StoredState | undefined {
    return this.text && JSON.parse(this.text);
  }

  get isIdle() {
    return this.calls === 0;
  }

  /** @param isAlive a window that has crashed makes no calls and gets no answers */
  connect(isAlive: () => boolean): StateStorage {
    return {
      read: () =>
        this.call('read', isAlive, () => {
          if (this.hasFault()) throw new Error('Busy');
          return this.record;
        }),
      write: (_, record, { replaces }) =>
        this.call('write', isAlive, () => this.write(record, replaces)),
    };
  }

  private write(record: StoredState, replaces?: number) {
    if (this.hasFault()) {
      this.seen['failed write']++;
      throw new Error('Full');
    }
    if (this.record?.revision !== replaces) {
      this.seen['refused write']++;
      return false;
    }
    this.text = JSON.stringify(record);
    this.onWrite(record);
    if (!this.hasFault()) return true;
    this.seen['failed write that landed']++;
    throw new Error('The connection is lost');
  }

  private call<T>(kind: string, isAlive: () => boolean, effect: () => T) {
    return new Promise<T>((resolve, reject) => {
      if (!isAlive()) return;
      const [there, back] = [this.delay(), this.delay()];
      if (kind === 'read' && there + back > 2500) this.seen['slow read']++;
      const answer = (settle: () => void) =>
        this.clock.after(back, () => {
          this.calls--;
          if (isAlive()) settle();
        });
      this.calls++;
      this.clock.after(there, () => {
        try {
          const result = effect();
          answer(() => resolve(result));
        } catch (error) {
          answer(() => reject(error));
        }
      });
    });
  }

  private hasFault() {
    return this.isFaulty && this.random.chance(this.faultRate);
  }

  private delay() {
    const { random } = this;
    return random.below(this.hasFault() ? random.pick([800, 4000, 4000, 14_000]) : 20);
  }
}
