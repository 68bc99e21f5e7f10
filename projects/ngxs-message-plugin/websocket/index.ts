export { webSocketTransport, type WebSocketOptions } from './web-socket-transport';
