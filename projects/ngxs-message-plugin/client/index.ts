export { extensionTransport, sharedWorkerTransport } from '../browser';
export {
  type Message,
  SyncError,
  type SyncErrorCode,
  type SyncStatus,
  type ValueType,
} from '../core';
export type { ClientOptions } from './client-options';
export { type Client, createClient, type SyncClient } from './create-client';
