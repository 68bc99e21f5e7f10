import { backoff, BEAT_MS, type Stop } from '../core';
import { openDatabase } from './indexed-db';
import { zoneAwareClock } from './zone-aware-clock';

const LONGEST_REOPEN_MS = 30_000;
/** `transaction()` throws the first on a closed connection. WebKit gives the second for a lost server. */
const CONNECTION_ERRORS = ['InvalidStateError', 'UnknownError'];

/** Keeps one database open, and opens it again after the connection has failed, closed or died. */
export class IndexedDbConnection {
  private database?: IDBDatabase;
  private opening?: Promise<IDBDatabase>;
  private stopReopening?: Stop;

  /** @param onCreate is called when the database turns out not to exist, before anything is read */
  constructor(
    private readonly name: string,
    private readonly onCreate: () => void,
  ) {}

  /**
   * Starts the work within this call if the database is open, as a page that is closing cannot wait.
   * If the connection proves dead, the work runs once more on a new one.
   */
  async run<T>(work: (database: IDBDatabase) => Promise<T>): Promise<T> {
    for (let isLastTry = false; ; isLastTry = true) {
      const database = this.database ?? (await this.open());
      try {
        return await work(database);
      } catch (error) {
        // A connection can die with no `close` event and with any error, and a new one costs little.
        this.drop(database);
        const isDead = CONNECTION_ERRORS.includes((error as Error | undefined)?.name ?? '');
        if (isLastTry || !isDead) throw error;
      }
    }
  }

  /** Work that has been handed over still finishes. */
  close(): void {
    this.stopReopening?.();
    void this.opening?.then(
      (database) => database.close(),
      () => undefined,
    );
    this.database = undefined;
    this.opening = undefined;
  }

  private drop(database: IDBDatabase): void {
    database.close();
    if (this.database !== database) return;
    this.database = undefined;
    this.opening = undefined;
  }

  private open(): Promise<IDBDatabase> {
    if (this.opening) return this.opening;
    const opening = this.requestUntilAnswered();
    this.opening = opening;
    opening.then(
      (database) => {
        if (this.opening === opening) this.database = database;
        database.onversionchange = () => this.drop(database);
        database.onclose = () => this.drop(database);
      },
      () => {
        if (this.opening === opening) this.opening = undefined;
      },
    );
    return opening;
  }

  /**
   * A request to open may be lost, or merely slow, and cannot be cancelled. So further requests join it
   * from time to time, and the first answer counts.
   */
  private requestUntilAnswered(): Promise<IDBDatabase> {
    return new Promise((resolve, reject) => {
      let isAnswered = false;
      let stopTimer: Stop;
      const request = (tries: number): void => {
        const delay = backoff(tries, 2 * BEAT_MS, LONGEST_REOPEN_MS);
        stopTimer = zoneAwareClock.after(delay, () => request(tries + 1));
        void openDatabase(this.name, this.onCreate)
          .then((database) => (isAnswered ? database.close() : resolve(database)), reject)
          .finally(() => {
            isAnswered = true;
            stopTimer();
          });
      };
      this.stopReopening = () => stopTimer();
      request(0);
    });
  }
}
