export { type Message, SyncError, type SyncErrorCode, type SyncStatus } from '../core';
export type { ClientOptions } from './client-options';
export { type Client, createClient } from './create-client';
