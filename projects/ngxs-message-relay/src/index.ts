export type { Authorize, Grant, JoinRequest } from './access/authorize';
export type { Disconnect } from './access/bans';
export { type TokenOptions, verifyTokens } from './access/verify-tokens';
export type { HostRoom, RoomHost, RoomToHost } from './hosting/host-room';
export type { Limits } from './limits/limits';
export type { Logger } from './monitoring/log';
export type { RelayOptions } from './options';
export { createRelay, type Health, type ManagedRelay, type Relay } from './relay';
