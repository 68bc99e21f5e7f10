import { isFirefox } from '../browser';

const MODES = ['cors', 'no-cors'] as const;
const TIMEOUT_MS = 2000;

/** A probe can be wrong, as after a change to a proxy, so a socket is still tried now and then. */
const TRY_ANYWAY_EVERY = 10;

/**
 * Firefox holds back a WebSocket to an address that has failed, longer with each failure and up to a
 * minute. It does not do that to `fetch`, so there a request finds out whether the relay is back.
 */
export class RelayProbe {
  /** How a request reached the relay while it was known to be there. A page's policy may allow none. */
  private working?: { readonly url: string; readonly mode: RequestMode };
  private isLearning = isFirefox();
  /** Attempts to reconnect since the relay last said `welcome`. */
  private attempts = 0;

  /** Finds out, while the relay is known to be up, which kind of request reaches it. */
  async learn(socketUrl: string): Promise<void> {
    this.attempts = 0;
    if (!this.isLearning) return;
    this.isLearning = false;
    const url = socketUrl.replace(/^ws/, 'http');
    for (const mode of MODES) {
      if (!this.working && (await answers(url, mode))) this.working = { url, mode };
    }
  }

  async predictsFailure(): Promise<boolean> {
    const { working } = this;
    if (!working) return false;
    this.attempts++;
    if (this.attempts % TRY_ANYWAY_EVERY === 0) return false;
    return !(await answers(working.url, working.mode));
  }
}

/** A proxy answers for an absent relay with a status from 500 up. */
function answers(url: string, mode: RequestMode): Promise<boolean> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  return fetch(url, { method: 'HEAD', mode, signal, cache: 'no-store' }).then(
    ({ status }) => status < 500,
    () => false,
  );
}
