export { Child, type ChildStore, type WriteChannel } from './child/child';
export type { HostUpdate } from './child/follower';
export { type Clock, type Stop, systemClock } from './clock';
export { advice } from './advice';
export { Candidate, type RoleListener, type TakeOver, type Unsent } from './election/candidate';
export type { Election } from './election/election';
export type { Inheritance } from './election/takeover';
export { deferred } from './deferred';
export { Job } from './job';
export { firstTime } from './first-time';
export { Host, type HostStore } from './host/host';
export type { Verdict } from './host/request-runner';
export { fieldsOf } from './protocol/action-codec';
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
export { BEAT_MS, BEATS_UNTIL_ABSENT } from './protocol/endpoint';
export { isGenerations, isMessage, isNames } from './protocol/guards';
export { envelop, type Message, type PortSignal } from './protocol/messages';
export {
  createTransport,
  isTransportFactory,
  type Peer,
  type RoomStatus,
  subjectOf,
  type Transport,
  type TransportFactory,
  type TransportListener,
  type TransportMaker,
} from './protocol/transport';
export { logError, logTraffic, logWarning } from './log';
export {
  APP_VERSION,
  checkOptions,
  DELAY,
  invalid,
  ofType,
  type Rule,
  TIMEOUT,
  VALUE_TYPES,
} from './options';
export { backoff } from './backoff';
export { SilenceTimer } from './silence';
export { SyncWaiters } from './sync-waiters';
export { randomId } from './random-id';
export { SyncError, type SyncErrorCode, toSyncError } from './sync-error';
export { define } from './values/collections';
export { type Dictionary, isObject, isPlainObject } from './values/kind';
export { exceeds } from './values/payload';
export { findInstances, type Instance } from './values/instances';
export { formatPath, oncePerPath } from './values/path';
export { areEqual, reuse } from './values/reuse';
export { mapSlices, sameSlices, withSlicesOf } from './values/slices';
export type { ValueType, ValueTypes } from './values/value-type';
export type { Write } from './merge/slice-write';
export type { PendingReset } from './child/own-resets';
export type { UnsavedReset } from './storage/unsaved-reset';
export { Writer } from './child/writer';
export { type MergedWrite, WriteMerger } from './host/write-merger';
export type { WriteLog } from './host/publisher';
export { encodeAction } from './protocol/action-codec';
export type { StateHistory } from './protocol/history';
export type { ChildRequest } from './protocol/requests';
export { readsCompactForms } from './older-releases/messages';
export { statusFromNames, withStatusNames } from './older-releases/lineage';
export { advance, type Progress } from './protocol/progress';
export { prune } from './values/prune';
export type { Completion } from './protocol/messages';
export { Archive } from './storage/archive';
export type { KeptStore, Snapshot } from './storage/kept-store';
export { Replica } from './storage/replica';
export { Schema } from './storage/schema';
export { StorageKeeper } from './storage/storage-keeper';
export { notesOf } from './storage/state-storage';
export { Succession } from './election/succession';
export type { Problem, StorageStatus } from './protocol/storage-status';
export type {
  BuiltInStorage,
  StateStorage,
  StoredChange,
  StoredSlice,
  StoredState,
} from './storage/state-storage';
export { FORMAT } from './storage/state-storage';
export { fromBase64, toBase64 } from './values/binary';
export { isSmall } from './protocol/payloads';
export { parseFieldPaths, type FieldPaths } from './values/field-paths';
export { type LocalFields, LocalFieldsByPath } from './values/local-fields';
export { isRequestStatus, namesRequest, wordsOf } from './request-words';
export { areOtherRecords, ownIdFieldOf } from './values/row-key';
export { userHasChanged } from './generations/other-user';
export { type GenerationNews, GenerationTracker } from './generations/tracker';
export { userFinder } from './generations/users';
export {
  combineResets,
  endsAnything,
  type Generations,
  hasEndedSince,
  NO_GENERATIONS,
  NO_RESET,
  raise,
  type Reset,
  resetsSlice,
  type Stamp,
} from './protocol/generations';
