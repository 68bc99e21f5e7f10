export type { WebSocketOptions } from './web-socket-options';
export { webSocketTransport } from './web-socket-transport';
