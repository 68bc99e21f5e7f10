export type { Authorize, Grant, JoinRequest } from './authorize';
export type { Disconnect } from './cluster';
export type { Limits } from './limits';
export type { Logger } from './log';
export type { RelayOptions } from './options';
export { createRelay, type Health, type ManagedRelay, type Relay } from './relay';
export { type TokenOptions, verifyTokens } from './verify-tokens';
