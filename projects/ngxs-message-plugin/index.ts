export {
  type Message,
  type Peer,
  SyncError,
  type SyncErrorCode,
  type SyncStatus,
  type Traffic,
  type TransportFactory,
} from './core';
export type { ActionMatcher, Config, LazyStates, SyncRole } from './src/config';
export { ChildHandler, HostHandler } from './src/handlers';
export { isMessageType } from './src/is-message-type';
export { NgxsMessagePluginModule } from './src/ngxs-message-plugin.module';
export { withNgxsMessagePlugin } from './src/providers';
export { SyncConnection } from './src/sync-connection';
export { ALLOWED_ORIGIN, KNOWN_ACTION, KNOWN_ACTIONS } from './src/tokens';
export { MessageCommunicationService } from './src/transports/message-communication.service';
export { MessagePortService } from './src/transports/message-port.service';
