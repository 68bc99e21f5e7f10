import type { SyncErrorCode } from '../sync-error';
import type { Payload } from '../values/payload';
import type { Generations, Stamp } from './generations';
import type { ProgressRow, ProgressRows } from './progress';
import type { StorageStatus } from './storage-status';

export const PROTOCOL_VERSION = 1;

/**
 * What a transport carries. These fields, the `heartbeat` and `hello` types and the port signals
 * keep their meaning in every version, so that mismatched tabs can find that out.
 */
export interface Message {
  /** The protocol version. */
  readonly ngxsMessage: number;
  readonly type: string;
  /** The sender's address, not proof of who it is. A host's address is its epoch. */
  readonly from: string;
  /** Everyone else ignores the message. */
  readonly to?: string;
}

export type FromChild =
  /**
   * Asks any host but `except` for a session. `attempt` rises each time one is taken up. A peer that
   * says `compact` reads tables in patches, and on a port several messages as one text. A tab whose host
   * is silent says `asksTabs`, and the other elected tabs answer with a `handover` that has `entries`.
   */
  | {
      type: 'hello';
      attempt: number;
      except?: string;
      asksTabs?: boolean;
      apart?: boolean;
      compact?: boolean;
    }
  /** Asks for a fresh snapshot. */
  | { type: 'resync'; session: number }
  /**
   * Actions numbered from `first`. The child has given up on any below `floor` that did not arrive,
   * and has `seen` that many results. `retry` asks for the other results again.
   */
  | {
      type: 'actions';
      session: number;
      first: number;
      actions: readonly WireAction[];
      floor: number;
      seen: number;
      retry: boolean;
    }
  /** Asks for a heartbeat. Messages still flow where timers are throttled. */
  | { type: 'ping'; session: number }
  /** Answers a heartbeat that was sent to all, and now and then a patch. */
  | { type: 'pong'; session: number; seen: number }
  /**
   * A child that is closing says `anySession` to all, as a host may have opened one that it has not heard of.
   * An elected tab adds the `entries` of its log, for the host to merge and the other tabs to keep.
   */
  | { type: 'leave'; session: number; anySession?: boolean; entries?: readonly WireAction[] };

export type FromHost =
  | {
      type: 'snapshot';
      attempt: number;
      session: number;
      term: number;
      seq: number;
      state: Payload;
      /** Slices that were sent before and are gone, for a child that was not there to see them go. */
      dropped?: readonly string[];
      /** Which entries the state holds. */
      progress?: ProgressRows;
      /** From a host with persistence: how far it has saved each writer whose entries are not all saved. */
      saved?: ProgressRows;
      /** From a host with local writes: whether it takes this child's. */
      mayWrite?: boolean;
      /** Whom the host takes this child for, where the transport has claims. `null` is nobody. */
      sub?: string | null;
      /** Left out until there has been a reset. A patch has them only if they have changed. */
      generations?: Generations;
      storage?: StorageStatus;
      apart?: boolean;
      compact?: boolean;
    }
  /** Turns the state numbered `base` into the one numbered `seq`, which holds further entries. */
  | {
      type: 'patch';
      base: number;
      seq: number;
      delta: Payload;
      progress?: ProgressRows;
      /** The writers whose entries have been saved further. */
      saved?: ProgressRows;
      generations?: Generations;
      storage?: StorageStatus;
    }
  | { type: 'heartbeat'; seq: number }
  /**
   * Results numbered from `first`, in the order that the actions ended. Their effects are in the
   * state numbered `seq`. Every action below `received` has been started.
   */
  | {
      type: 'results';
      session: number;
      first: number;
      results: readonly WireResult[];
      received: number;
      seq: number;
    }
  /** Stands in for a snapshot that the host cannot give. With `revokes`, the child may not keep the last one. */
  | { type: 'refused'; code: SyncErrorCode; reason: string; revokes?: boolean }
  /** The host is stopping or, with `session`, no longer knows that session. */
  | { type: 'bye'; session?: number }
  /** To another host: both are alive on one channel. */
  | { type: 'rival' };

/** Between children, when one has been elected. election/takeover.ts has the steps. */
export type AmongChildren =
  | { type: 'recall'; term: number; seq: number }
  | {
      type: 'handover';
      term: number;
      seq: number;
      state?: Payload;
      dropped?: readonly string[];
      progress?: ProgressRows;
      generations?: Generations;
      storage?: StorageStatus;
      entries?: readonly WireAction[];
    };

/** A platform object of the next message. Only for peers whose `hello` or `snapshot` says `apart`. */
export interface Attachment {
  type: 'attachment';
  id: number;
  value?: unknown;
}

export type PortSignal =
  /** Between windows, to set up a port. */
  | { type: 'knock' | 'offer' | 'deny' | 'claim'; channel: string }
  /** On the port itself. `worker` is a SharedWorker's first word, and its `from` names that worker. */
  | { type: 'close' | 'worker' };

/** What a child knows of an action, and its host could not. */
export interface ActionHints {
  /** The child has a handler for it, so it is a mistake if the host has none. */
  readonly expectsHandler?: boolean;
  /** The shared states that handle it in the child. */
  readonly states?: readonly string[];
  /** Fields that the child's plugins have changed, so that the same plugins of the host need not. */
  readonly changed?: readonly string[];
}

export interface WireAction extends ActionHints {
  readonly type: string;
  readonly fields: Payload;
  readonly stamp?: Stamp;
  readonly sentAfter?: ProgressRows;
}

/** A place where a write did not count as it was made. */
export interface WriteFault {
  readonly code: SyncErrorCode;
  readonly path: string;
  /** Completes the sentence "The write to this path ...". */
  readonly reason: string;
}

export interface Completion {
  status: 'done' | 'cancelled';
  /** The host has no handler for the action. */
  unhandled?: boolean;
  /** It lacks the handlers of these `states`. */
  skipped?: readonly string[];
  faults?: readonly WriteFault[];
}

export type Ending =
  | Completion
  | { status: 'failed'; error: Payload; stack?: string }
  /** The host did not run the action. */
  | { status: 'refused'; code: SyncErrorCode; reason: string; path?: string };

/**
 * The end of the child's own request numbered `id`, or of a mirrored action from elsewhere. A `receipt` is
 * the writer and the number under which a host with persistence will save the request's effects.
 */
export type WireResult = Ending &
  ({ readonly id: number; readonly receipt?: ProgressRow } | { readonly action: WireAction });

export type Body = FromChild | FromHost | AmongChildren | Attachment;
export type BodyOf<Type extends Body['type']> = Extract<Body, { type: Type }>;
export type ProtocolMessage = Message & Body;

export function envelop(body: Body | PortSignal, from: string, to?: string): Message {
  // Here and on other hot paths there is no spread, which the Angular CLI makes a slow helper of.
  const ngxsMessage = PROTOCOL_VERSION;
  return Object.assign(to === undefined ? { ngxsMessage, from } : { ngxsMessage, from, to }, body);
}
