import type { Config } from 'ngxs-message-plugin';
import { webSocketTransport } from 'ngxs-message-plugin/websocket';
import { ownPanel, query } from './address';

export type Mode = 'popups' | 'tabs' | 'browsers';

const room = query.get('room');

export const mode: Mode = room ? 'browsers' : query.has('tabs') ? 'tabs' : 'popups';

/** A window with one panel is a child. A desk is the host, unless it is a guest or one of many tabs. */
export const role = ownPanel || query.has('guest') ? false : mode === 'tabs' ? 'auto' : true;

export const config: Config = {
  messageHandler: room
    ? webSocketTransport({ url: new URL('/relay', location.href.replace(/^http/, 'ws')), room })
    : mode === 'tabs'
      ? 'broadcast'
      : 'port',
};
