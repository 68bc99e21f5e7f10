export { Child, type ChildStore, type WriteChannel } from './child/child';
export type { HostUpdate } from './child/follower';
export { type Clock, type Stop, systemClock } from './clock';
export { advice } from './advice';
export {
  type Backlog,
  Candidate,
  type RoleListener,
  type TakeOver,
  type Unsent,
} from './election/candidate';
export type { Election } from './election/election';
export type { Inheritance } from './election/takeover';
export { deferred } from './deferred';
export { Job } from './job';
export { firstTime } from './first-time';
export { Host, type HostStore } from './host/host';
export type { SettleRequest, Verdict } from './host/request-runner';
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
export { isEntries, isGenerations, isMessage, isNames, isPaths } from './protocol/guards';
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
export {
  ABSENT,
  applySliceWrite,
  type FieldPath,
  resetWriteTo,
  sliceOf,
} from './merge/slice-write';
export type { SentEntry } from './protocol/entry';
export { encodeEntries } from './protocol/entry-codec';
export { sessionEnded } from './protocol/write-fault';
export { boundedWait } from './bounded-wait';
export { withEntries } from './election/with-entries';
export type { Answers, KnownState } from './election/other-tabs';
export type { Codec } from './values/codec';
export type { UnsavedReset } from './storage/unsaved-reset';
export { Writer } from './child/writer';
export { type MergedWrite, WriteMerger } from './host/write-merger';
export { Ledger, type LedgerStorage } from './host/ledger';
export { encodeAction } from './protocol/action-codec';
export type { StateHistory } from './protocol/history';
export type { ChildRequest } from './protocol/requests';
export { readsCompactForms } from './older-releases/messages';
export { statusFromNames, withStatusNames } from './older-releases/lineage';
export { type Progress, type ProgressRows } from './protocol/progress';
export { prune } from './values/prune';
export type { Completion, WireAction } from './protocol/messages';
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
  Note,
  Notes,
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
export { type GenerationNews, KnownGenerations } from './generations/known-generations';
export { userHasChanged } from './generations/other-user';
export { forked, GenerationTracker } from './generations/tracker';
export { userFinder } from './generations/users';
export {
  combineResets,
  endsAnything,
  fieldsResetBy,
  type Generations,
  hasEndedSince,
  NO_GENERATIONS,
  NO_RESET,
  raise,
  type Reset,
  resetsSlice,
  type Stamp,
} from './protocol/generations';
