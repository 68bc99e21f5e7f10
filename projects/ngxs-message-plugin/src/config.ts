import type { EnvironmentProviders, Provider, Type } from '@angular/core';
import type { ActionDef, StateToken } from '@ngxs/store';
import {
  checkOptions,
  DELAY,
  invalid,
  isObject,
  isTransportFactory,
  ofType,
  type Peer,
  type Rule,
  TIMEOUT,
  type TransportFactory,
} from '../core';
import { DEFAULT_CHANNEL, DEFAULT_DISPATCH_TIMEOUT } from './defaults';
import { nameOfState } from './store/ngxs-internals';
import { MessageCommunicationService } from './transports/message-communication.service';
import { ORIGINS } from './transports/origins';

export type SyncRole = 'host' | 'child';

/** An action class, an action type, or a pattern of types. */
export type ActionMatcher = ActionDef | string | RegExp;

/** States that the host loads when a child first sends one of their actions. */
export interface LazyStates {
  actions: ActionMatcher | ActionMatcher[];
  /** Gives what the feature's route provides, such as `provideStates([ReportsState])`. */
  load: () => Promise<EnvironmentProviders | (Provider | EnvironmentProviders)[]>;
}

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

const DEFAULTS = {
  messageHandler: 'port' as NonNullable<Config['messageHandler']>,
  broadcastChannelName: DEFAULT_CHANNEL,
  debounce: 100,
  dispatchTimeout: DEFAULT_DISPATCH_TIMEOUT,
};

export type Settings = Config & typeof DEFAULTS & { readonly role: SyncRole | 'auto' };

const RULES: Record<keyof Config, Rule> = {
  messageHandler: [
    (value) =>
      value === 'port' ||
      value === 'broadcast' ||
      typeof value === 'function' ||
      isTransportFactory(value) ||
      providesTransport(value),
    `'port', 'broadcast', webSocketTransport(...), a class, or a provider of MessageCommunicationService`,
  ],
  broadcastChannelName: ofType('string'),
  origin: ORIGINS,
  filter: [
    (value) => value instanceof RegExp || typeof value === 'function',
    'a RegExp or a function',
  ],
  knownActions: [Array.isArray, 'an array of action classes'],
  debounce: DELAY,
  dispatchTimeout: TIMEOUT,
  localStates: [listOf(isStateName), 'an array of state classes, tokens or names'],
  localActions: [listOf(isMatcher), 'an array of action classes, types or patterns'],
  mirrorActions: [Array.isArray, 'an array of action classes'],
  allowAction: ofType('function'),
  lazyStates: [listOf(isLazyStates), 'an array of { actions, load }'],
  debug: ofType('boolean'),
};

function listOf(isItem: (item: unknown) => boolean): (value: unknown) => boolean {
  return (value) => Array.isArray(value) && value.every(isItem);
}

function isStateName(value: unknown): boolean {
  return nameOfState(value) !== undefined;
}

function isMatcher(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'function' || value instanceof RegExp;
}

function isLazyStates(value: unknown): boolean {
  return (
    isObject(value) &&
    typeof value['load'] === 'function' &&
    [value['actions']].flat().every(isMatcher)
  );
}

function providesTransport(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(providesTransport);
  return isObject(value) && value['provide'] === MessageCommunicationService;
}

/** Checks what the app passed, which may come from untyped code, and fills in the defaults. */
export function resolveSettings(role: unknown, config: unknown = {}): Settings {
  if (typeof role !== 'boolean' && role !== 'auto') {
    throw invalid('The role', `true (host), false (child) or 'auto'`, role);
  }
  const options = checkOptions<Config>(config, RULES);
  if (role !== 'auto') return { ...DEFAULTS, ...options, role: role ? 'host' : 'child' };
  if (options.messageHandler === 'port') {
    throw invalid(
      `With 'auto', "messageHandler"`,
      `a channel that all tabs hear, such as 'broadcast'`,
      'port',
    );
  }
  return { ...DEFAULTS, messageHandler: 'broadcast', ...options, role };
}
