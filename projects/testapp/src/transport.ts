import { sharedWorkerTransport } from 'ngxs-message-plugin/client';
import { webSocketTransport } from 'ngxs-message-plugin/websocket';
import { entry } from './entry';

export const query = new URLSearchParams(location.search);

export const room = query.get('room');
const url = new URL('/relay', location.href.replace(/^http/, 'ws'));
/** With `extendedLifetime` the worker lasts through a reload of its only tab. */
const workerOptions = { type: 'module', extendedLifetime: true } as const;

function modeOf(): 'browsers' | 'worker' | 'tabs' | 'popups' {
  if (room) return 'browsers';
  if (query.has('worker')) return typeof SharedWorker === 'undefined' ? 'tabs' : 'worker';
  return query.has('tabs') ? 'tabs' : 'popups';
}

export const mode = modeOf();

export const messageHandler = room
  ? webSocketTransport({ url, room })
  : mode === 'worker'
    ? sharedWorkerTransport(() => new SharedWorker(entry.url, workerOptions))
    : mode === 'tabs'
      ? 'broadcast'
      : 'port';
