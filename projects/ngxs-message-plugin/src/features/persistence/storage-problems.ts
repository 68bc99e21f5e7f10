import { inject } from '@angular/core';
import { advice, type Problem, randomId, SyncError } from '../../../core';
import { ConnectionState, isHeadless, SETTINGS } from '../../context';

const NOT_SAVED = 'The host cannot save the state.';

/** Reports each outage of the storage once in the host, and keeps it for the children to report. */
export class StorageProblems {
  private readonly connection = inject(ConnectionState);
  private readonly settings = inject(SETTINGS);
  /** A server's error may name its files or its database. */
  private readonly hidesCauses = isHeadless() && typeof indexedDB === 'undefined';
  private outage?: Problem & { readonly cause: string };
  private otherBuild?: Problem;

  get all(): Problem[] {
    const problems = [this.outage, this.otherBuild].filter((problem) => !!problem);
    return problems.map(({ id, code, message }) => ({ id, code, message }));
  }

  /** @param failure why the state is not saved, or nothing once it is again */
  update(failure: SyncError | undefined): void {
    if (!failure) {
      this.outage = undefined;
      return;
    }
    // A full disk may fail reads and writes in turn.
    const cause = failure.cause instanceof Error ? failure.cause.message : failure.message;
    if (cause === this.outage?.cause) return;
    const message = this.hidesCauses ? NOT_SAVED : `${NOT_SAVED} ${failure.message}`;
    this.outage = { id: randomId(), code: failure.code, message, cause };
    this.connection.observer.error(failure);
  }

  /** Another host uses the storage. Elected tabs find out by themselves if its `appVersion` differs. */
  met(appVersion: unknown): void {
    const { role, appVersion: own } = this.settings;
    if (appVersion === own || role === 'auto' || this.otherBuild) return;
    const message = `A host with another "appVersion" uses this storage.${advice('reload')}`;
    this.otherBuild = { id: randomId(), code: 'version', message };
    this.connection.observer.error(new SyncError('version', message));
  }
}
