import { envelop, randomId, type SyncError } from '../core';

/** The tabs of a SharedWorker, from before its host can serve them. */
export interface Tabs {
  /** Hands over the ports that have waited, and then each new one. */
  serve(add: (port: MessagePort) => void): void;
  /** Tells each tab why there is no host. */
  refuse(error: SyncError): void;
}

/** Does nothing outside a SharedWorker. A port keeps its messages until it is served. */
export function acceptTabs(): Tabs {
  const waiting: MessagePort[] = [];
  let take = (port: MessagePort): unknown => waiting.push(port);
  const serve: Tabs['serve'] = (add) => {
    take = add;
    for (const port of waiting.splice(0)) add(port);
  };

  if ('onconnect' in globalThis) {
    const id = randomId();
    const isAnnounced = holdLock(id);
    addEventListener('connect', (event) => {
      const [port] = (event as MessageEvent).ports;
      void isAnnounced.then(() => {
        port.postMessage(envelop({ type: 'worker' }, id));
        take(port);
      });
    });
  }
  return {
    serve,
    refuse: ({ code, message: reason }) =>
      serve((port) => {
        const refusal = envelop({ type: 'refused', code, reason }, 'worker');
        // A tab believes only a message with its own `appVersion`.
        port.onmessage = ({ data }: MessageEvent<{ app?: string }>) =>
          port.postMessage({ ...refusal, app: data.app });
      }),
  };
}

export const lockOfWorker = (id: string): string => `ngxs-message-plugin worker ${id}`;

/** The browser frees the lock when the worker ends. Nothing else tells a tab of that at once. */
async function holdLock(id: string): Promise<void> {
  await new Promise((resolve, reject) => {
    navigator.locks.request(lockOfWorker(id), () => new Promise(() => resolve(true))).catch(reject);
  }).catch(() => undefined);
}
