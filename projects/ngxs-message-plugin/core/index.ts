export { Child, type ChildStore } from './child/child';
export { type Clock, type Stop, systemClock } from './clock';
export { Host, type HostStore } from './host/host';
export type {
  Endpoint,
  EndpointOptions,
  Observer,
  Outcome,
  PlainAction,
  State,
  SyncStatus,
  Traffic,
} from './protocol/endpoint';
export { isMessage } from './protocol/guards';
export { envelop, type Message, type PortSignal } from './protocol/messages';
export type { Peer, Transport, TransportListener } from './protocol/transport';
export { randomId } from './random-id';
export { SyncError, type SyncErrorCode, toSyncError } from './sync-error';
export { define } from './values/collections';
export { type Dictionary, isObject } from './values/kind';
