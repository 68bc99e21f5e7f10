import { advice, type Election, SyncError } from '../core';

/**
 * The host is whoever holds one Web Lock. The browser frees it when that tab goes, however it goes,
 * and never takes it from one that is merely busy. Each waiting tab also holds a lock named after
 * its address, which is how the winner knows who is still alive.
 */
export function webLocksElection(channel: string, appVersion?: string, storeName = ''): Election {
  const version = appVersion === undefined ? [] : [appVersion];
  const store = storeName ? [{ storeName }] : [];
  const hostLock = JSON.stringify(['ngxs-message-plugin', channel, ...version, ...store]);
  const locks = (): LockManager => navigator.locks;

  return {
    enter(address, listener) {
      const entered = new AbortController();
      const waiting = new AbortController();
      const { signal } = entered;

      /** Outside the request, so that a throw is not taken for a failure of the lock. */
      function tellSoon(tell: () => void): void {
        queueMicrotask(() => {
          if (!signal.aborted) tell();
        });
      }

      function win(): Promise<void> | undefined {
        if (signal.aborted) return undefined;
        const held = untilAborted(signal);
        waiting.abort();
        tellSoon(() => listener.won());
        return held;
      }

      async function queue(): Promise<void> {
        // Where locks are missing, this makes the failure come later too, like every other answer.
        await Promise.resolve();
        if (signal.aborted) return;
        await Promise.all([
          locks().request(hostLock + address, () => untilAborted(waiting.signal)),
          locks().request(hostLock, { ifAvailable: true }, (lock) => {
            if (lock || signal.aborted) return win();
            tellSoon(() => listener.queued());
            return locks().request(hostLock, { signal }, win);
          }),
        ]);
      }

      queue().catch((cause: unknown) => {
        if (!signal.aborted) listener.failed(unsupported(cause));
      });
      return () => {
        entered.abort();
        waiting.abort();
      };
    },

    waiting(found) {
      void locks()
        .query()
        // It rejects in a document that is no longer active, which has no host to become.
        .catch(() => undefined)
        .then((snapshot) => {
          if (!snapshot) return;
          const { held = [] } = snapshot;
          const names = held
            .map(({ name = '' }) => name)
            .filter((name) => name.startsWith(hostLock));
          found(names.map((name) => name.slice(hostLock.length)).filter(Boolean));
        });
    },
  };
}

function untilAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve());
  });
}

function unsupported(cause: unknown): SyncError {
  const message = `This tab works alone, as it has no Web Locks to elect a host with.${advice('secure')}`;
  return new SyncError('unsupported', message, { cause });
}
