export type { Authorize, Grant, JoinRequest } from './authorize';
export type { Limits } from './limits';
export type { Logger, RelayOptions } from './options';
export { createRelay, type Health, type Relay } from './relay';
export { type TokenOptions, verifyTokens } from './verify-tokens';
