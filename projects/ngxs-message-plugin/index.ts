export { extensionTransport, indexedDbStorage, sharedWorkerTransport } from './browser';
export {
  type Message,
  type Peer,
  type StateStorage,
  type StoredChange,
  type StoredSlice,
  type StoredState,
  SyncError,
  type SyncErrorCode,
  type SyncStatus,
  type Traffic,
  type TransportFactory,
  type ValueType,
} from './core';
export {
  type Config,
  KNOWN_ACTION,
  KNOWN_ACTIONS,
  type LazyStates,
  type MessagePluginFeature,
  type SyncRole,
} from './src/context';
export { type LocalWritesOptions, withLocalWrites } from './src/features/local-writes';
export { type PersistenceOptions, withPersistence } from './src/features/persistence';
export { withValueTypes } from './src/features/value-types';
export type { ActionMatcher } from './src/ngxs';
export { ChildHandler, HostHandler } from './src/setup/handlers';
export { isMessageType } from './src/setup/is-message-type';
export { MessageCommunicationService } from './src/setup/message-communication.service';
export { ALLOWED_ORIGIN, MessagePortService } from './src/setup/message-port.service';
export { NgxsMessagePluginModule } from './src/setup/ngxs-message-plugin.module';
export { withNgxsMessagePlugin } from './src/setup/any-role';
export { withNgxsChild } from './src/setup/child';
export { withNgxsHost } from './src/setup/host';
export { SyncConnection } from './src/setup/sync-connection';
export { type TabsOptions, withNgxsTabs } from './src/setup/tabs';
