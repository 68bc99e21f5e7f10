import { DEFAULT_DISPATCH_TIMEOUT, watchPage } from '../browser';
import {
  Child,
  fieldsOf,
  KnownGenerations,
  logError,
  logTraffic,
  SyncError,
  type SyncStatus,
  SyncWaiters,
  systemClock,
} from '../core';
import { checkClientOptions, type ClientOptions, transportFor } from './client-options';

/** A child with no framework. Its functions need no `this`, so they can be passed around. */
export interface Client<State = Record<string, unknown>> {
  readonly status: SyncStatus;
  /** The host's state, or `undefined` before it has come. The same object until that changes. */
  readonly getSnapshot: () => State | undefined;
  /** Calls the listener after each change of the state or the status. Returns how to stop. */
  readonly subscribe: (listener: () => void) => () => void;
  /**
   * Runs an action on the host, and resolves once the state holds its effects. Rejects with the
   * handler's error, or with a `SyncError`.
   * @param action a plain object with a `type`, or an instance of a class with a static one
   */
  readonly dispatch: (action: object) => Promise<'done' | 'cancelled'>;
  /** Rejects with a `SyncError` when waiting cannot help, as after a refused token. */
  readonly whenSynced: () => Promise<void>;
  /** Leaves for good. Pending dispatches reject, and a Node process can exit. */
  readonly close: () => void;
}

/** What `createClient` returns: a `Client` that can also flush and reconnect. */
export interface SyncClient<State = Record<string, unknown>> extends Client<State> {
  /**
   * Resolves when the host has started each action so far, this client has the state that the host had
   * at the call, and a host with persistence has saved that. Rejects with a `SyncError` when it cannot.
   */
  readonly flush: () => Promise<void>;
  /**
   * Connects to the relay afresh, with the token and the room that their functions give now. The state and
   * the pending dispatches of the old session are dropped. Settles as `whenSynced` then does.
   */
  readonly reconnect: () => Promise<void>;
}

/** Makes a child that needs neither Angular nor NGXS. It connects at once, mirrors the state and forwards actions. */
export function createClient<State = Record<string, unknown>>(
  given: ClientOptions = {},
): SyncClient<State> {
  const options = checkClientOptions(given);
  const { dispatchTimeout = DEFAULT_DISPATCH_TIMEOUT, onError = logError, onAction } = options;
  const transport = transportFor(options);
  const listeners = new Set<() => void>();
  const waiters = new SyncWaiters('connecting');
  let state: State | undefined;
  let status: SyncStatus = 'connecting';
  let isClosed = false;

  function notify(): void {
    for (const listener of [...listeners]) if (listeners.has(listener)) isolate(listener);
  }

  const child = new Child({
    transport,
    dispatchTimeout,
    clock: systemClock,
    generations: new KnownGenerations(),
    types: options.valueTypes,
    appVersion: options.appVersion,
    store: {
      write({ state: next }) {
        if (state === next) return;
        state = next as State;
        notify();
      },
      forget() {
        if (state === undefined) return;
        state = undefined;
        notify();
      },
      mirrored: ({ type, fields }, outcome) =>
        outcome.status === 'done' && isolate(() => onAction?.({ ...fields, type })),
    },
    observer: {
      status(next, obstacle) {
        if (!isClosed) waiters.update(next, obstacle);
        if (status === next) return;
        status = next;
        notify();
      },
      peers: () => undefined,
      error: (error) => isolate(() => onError(error)),
      traffic: options.debug ? (traffic) => logTraffic('child', traffic) : undefined,
    },
  });

  function dispatch(action: object): Promise<'done' | 'cancelled'> {
    return new Promise((resolve, reject) => {
      child.dispatch({ type: typeOf(action), fields: fieldsOf(action) }, (outcome) =>
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a handler may throw anything
        outcome.status === 'failed' ? reject(outcome.error) : resolve(outcome.status),
      );
      if (isClosed) child.outbox.abandon();
    });
  }

  function flush(): Promise<void> {
    const flushed = child.flush();
    if (isClosed) child.outbox.abandon();
    return flushed;
  }

  function reconnect(): Promise<void> {
    if (!isClosed) child.reconnect();
    return waiters.add();
  }

  function close(): void {
    isClosed = true;
    waiters.update('disconnected', new SyncError('closed', 'The client is closed.'));
    unwatchPage();
    child.stop();
    child.outbox.abandon();
    transport.dispose?.();
  }

  const unwatchPage = watchPage({ hide: () => child.stop(), show: () => child.start() });
  child.start();

  return {
    get status() {
      return status;
    },
    getSnapshot: () => state,
    subscribe(listener) {
      // Its own function, so that two subscriptions of one listener end apart.
      const subscription = (): void => listener();
      listeners.add(subscription);
      return () => void listeners.delete(subscription);
    },
    dispatch,
    whenSynced: () => waiters.add(),
    flush,
    reconnect,
    close,
  };
}

/** A static type comes first, as it does in NGXS. */
function typeOf(action: unknown): string {
  const { constructor, type: own } = Object(action) as {
    constructor?: { type?: unknown };
    type?: unknown;
  };
  const type = constructor?.type ?? own;
  if (typeof type === 'string' && type && typeof action === 'object') return type;
  throw new TypeError(
    'An action must be an object with a "type", or an instance of a class with a static one.',
  );
}

/** What the app's callback throws is an uncaught error of its own, and must not disturb syncing. */
function isolate(callback: () => void): void {
  try {
    callback();
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}
