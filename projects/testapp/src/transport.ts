import { webSocketTransport } from 'ngxs-message-plugin/websocket';

export const query = new URLSearchParams(location.search);

const room = query.get('room');
const url = new URL('/relay', location.href.replace(/^http/, 'ws'));

export const mode = room ? 'browsers' : query.has('tabs') ? 'tabs' : 'popups';

export const messageHandler = room
  ? webSocketTransport({ url, room })
  : mode === 'tabs'
    ? 'broadcast'
    : 'port';
