import type { Clock } from '../clock';
import type { SyncError } from '../sync-error';
import type { Dictionary } from '../values/kind';
import type { ValueTypes } from '../values/value-type';
import type { ActionHints, Completion, Message } from './messages';
import type { Peer, Transport } from './transport';

export type State = Readonly<Dictionary>;
/** How a window stands to its host. A child that is `'disconnected'` keeps the last state that it had. */
export type SyncStatus = 'connecting' | 'synced' | 'disconnected';

/** An action without its class. */
export interface PlainAction extends ActionHints {
  readonly type: string;
  readonly fields: Dictionary;
}

/** How a dispatch ended. */
export type Outcome = Completion | { status: 'failed'; error: unknown };

/** One message that a window has sent or received, as `SyncConnection.traffic$` gives it. */
export interface Traffic {
  readonly direction: 'sent' | 'received';
  readonly message: Message;
}

/** What a host and a child have in common. */
export interface Endpoint {
  start(): void;
  /** Takes leave of the peers, and frees every listener and timer. It can be started again. */
  stop(): void;
  /** Has the whole state sent afresh. Pending actions carry on. */
  refresh(): void;
  /** Connects again with the token and the room that the app gives now. Elsewhere than on a relay it refreshes. */
  reconnect(): void;
  /** Resolves when this window is level with the host, and the host has saved its state. */
  flush(): Promise<void>;
}

export interface EndpointOptions {
  readonly transport: Transport;
  readonly clock: Clock;
  readonly observer: Observer;
  readonly types?: ValueTypes;
  readonly appVersion?: string;
  /** Only an elected tab has one. store-names.ts explains it. */
  readonly storeName?: string;
}

export interface Observer {
  /** @param obstacle why waiting alone will not help, when that is known */
  status(status: SyncStatus, obstacle?: SyncError): void;
  peers(peers: readonly Peer[]): void;
  error(error: SyncError): void;
  traffic?(traffic: Traffic): void;
}

/**
 * Both ends check on each other once a beat. They count beats, not time: a tab that slept or was
 * throttled must not take its own absence for the silence of its peer.
 */
export const BEAT_MS = 1000;
export const BEATS_UNTIL_ABSENT = 5;
