import type { EnvironmentProviders, Provider, Type } from '@angular/core';
import type { ActionDef, StateToken } from '@ngxs/store';
import type { Peer, Rule, TransportFactory } from '../../core';
import type { ActionMatcher } from '../ngxs';

/** The host is the one window that owns the shared state. Every other window is a child. */
export type SyncRole = 'host' | 'child';

/** States that the host loads when a child first sends one of their actions. */
export interface LazyStates {
  actions: ActionMatcher | ActionMatcher[];
  /** Gives what the feature's route provides, such as `provideStates([ReportsState])`. */
  load: () => Promise<EnvironmentProviders | (Provider | EnvironmentProviders)[]>;
}

/** The options of `withNgxsHost`, `withNgxsChild` and `withNgxsMessagePlugin`. */
export interface Config {
  /**
   * The transport: `'port'` (the default) for popups and iframes, `'broadcast'` for all tabs of one
   * origin (the default for `'auto'`), `webSocketTransport(...)` for other browsers, or your own, as a
   * class or as a provider of `MessageCommunicationService`.
   */
  messageHandler?: 'port' | 'broadcast' | Provider | TransportFactory;
  /** Names the store, on both built-in transports. Default: `'NGXS Messages'`. */
  broadcastChannelName?: string;
  /** On a host, who may join. In a child, whom to trust. Default: this page's own origin. */
  origin?: string | string[];
  /** What leaves the host: top-level keys that match, or what the function returns. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows its state's type
  filter?: RegExp | ((state: any, peer: Peer) => any);
  /** Action classes that the host restores, so that `instanceof` and methods work. */
  knownActions?: ActionDef[];
  /** The least time between two patches, in ms. Default: 100. */
  debounce?: number;
  /** How long a child's dispatch waits on a silent host, in ms. Default: 10,000. */
  dispatchTimeout?: number;
  /** Top-level slices that each context keeps for itself. Their handlers run where it dispatches. */
  localStates?: (Type<unknown> | StateToken<unknown> | string)[];
  /** The only top-level slices that are shared: the opposite of `localStates`. */
  sharedStates?: (Type<unknown> | StateToken<unknown> | string)[];
  /** Windows share a store only when theirs are equal. Change it when the state's shape changes. */
  appVersion?: string;
  /**
   * Tells who is logged in, from the shared states. When that changes to another user or to none, what
   * other windows still do for the earlier user is dropped.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows its state's type
  userId?: (state: any) => string | number | null | undefined;
  /** Actions that run where they are dispatched, and are never forwarded. */
  localActions?: ActionMatcher[];
  /** Actions that children see on `Actions` when they have run on the host for someone else. */
  mirrorActions?: ActionDef[];
  /** Whether the host runs this action for this peer. Anything but `true` denies, as does a throw. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows its actions
  allowAction?: (action: any, peer: Peer) => boolean;
  /** Features that the host loads on demand, when a child has opened them first. */
  lazyStates?: LazyStates[];
  /** Logs each message with `console.debug`. */
  debug?: boolean;
}

type Defaulted = 'messageHandler' | 'broadcastChannelName' | 'debounce' | 'dispatchTimeout';

/** The config, checked and with its defaults. */
export type Settings = Config &
  Required<Pick<Config, Defaulted>> & { readonly role: SyncRole | 'auto' };

export const MATCHERS: Rule = [
  (list) =>
    Array.isArray(list) &&
    list.every(
      (one) => typeof one === 'string' || typeof one === 'function' || one instanceof RegExp,
    ),
  'an array of action classes, types or patterns',
];
