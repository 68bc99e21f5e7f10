import { isFlushDoneAnyway } from '../older-releases/messages';
import type { Outcome } from '../protocol/endpoint';
import { SyncError, toSyncError } from '../sync-error';

type Reject = (error: SyncError) => void;

/** The calls of a child's `flush()` that wait for the host's answer. */
export class Flushes {
  private readonly waiting = new Set<Reject>();

  /** @param send queues a flush behind all that the child has sent so far */
  constructor(private readonly send: (settle: (outcome: Outcome) => void) => void) {}

  add(): Promise<void> {
    return new Promise((resolve, reject) => {
      const settle = (outcome: Outcome): void => {
        const error = errorOf(outcome);
        // Unlike an app's action, a flush is safe to repeat, so it goes on to the next host.
        if (error?.code === 'host-lost' && this.waiting.has(reject)) return this.send(settle);
        this.waiting.delete(reject);
        if (error) reject(error);
        else resolve();
      };
      this.waiting.add(reject);
      this.send(settle);
    });
  }

  failAll(error: SyncError): void {
    for (const reject of this.waiting) reject(error);
    this.waiting.clear();
  }
}

function errorOf(outcome: Outcome): SyncError | undefined {
  if (outcome.status !== 'failed') return undefined;
  const error = toSyncError(outcome.error, 'unsupported', 'The host threw');
  if (isFlushDoneAnyway(error)) return undefined;
  const { code, message, cause } = error;
  return new SyncError(code, `The flush failed. ${message}`, { cause });
}
