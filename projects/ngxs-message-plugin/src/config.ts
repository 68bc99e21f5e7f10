import type { EnvironmentProviders, Provider, Type } from '@angular/core';
import type { ActionDef, StateToken } from '@ngxs/store';
import { isObject, type Peer, SyncError, type TransportFactory } from '../core';
import { nameOfState } from './store/ngxs-internals';
import { MessageCommunicationService } from './transports/message-communication.service';
import { parseOrigins } from './transports/origins';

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
  lazyStates?: LazyStates[];
}

const DEFAULTS = {
  messageHandler: 'port' as NonNullable<Config['messageHandler']>,
  broadcastChannelName: 'NGXS Messages',
  debounce: 100,
  dispatchTimeout: 10_000,
};

export type Settings = Config & typeof DEFAULTS & { readonly role: SyncRole | 'auto' };

/** `setTimeout` takes anything longer for zero. */
const MAX_DELAY = 2 ** 31 - 1;

const RULES: Record<keyof Config, [isValid: (value: unknown) => boolean, expected: string]> = {
  messageHandler: [
    (value) =>
      value === 'port' ||
      value === 'broadcast' ||
      typeof value === 'function' ||
      isTransportFactory(value) ||
      providesTransport(value),
    `'port', 'broadcast', webSocketTransport(...), a class, or a provider of MessageCommunicationService`,
  ],
  broadcastChannelName: [(value) => typeof value === 'string', 'a string'],
  origin: [(value) => parseOrigins(value).length > 0, 'at least one origin'],
  filter: [
    (value) => value instanceof RegExp || typeof value === 'function',
    'a RegExp or a function',
  ],
  knownActions: [Array.isArray, 'an array of action classes'],
  debounce: [isDelay, `from 0 to ${MAX_DELAY} ms`],
  dispatchTimeout: [(value) => isDelay(value) && value !== 0, `above 0, up to ${MAX_DELAY} ms`],
  localStates: [listOf(isStateName), 'an array of state classes, tokens or names'],
  localActions: [listOf(isMatcher), 'an array of action classes, types or patterns'],
  mirrorActions: [Array.isArray, 'an array of action classes'],
  allowAction: [(value) => typeof value === 'function', 'a function'],
  lazyStates: [listOf(isLazyStates), 'an array of { actions, load }'],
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

function isDelay(value: unknown): boolean {
  return typeof value === 'number' && value >= 0 && value <= MAX_DELAY;
}

export function isTransportFactory(value: unknown): value is TransportFactory {
  return isObject(value) && typeof value['createTransport'] === 'function';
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
  if (!isObject(config)) throw invalid('The config', 'an object', config);

  const given = Object.entries(config).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(RULES, name)) {
      const known = Object.keys(RULES).join(', ');
      throw new SyncError('config', `There is no option "${name}". The options are: ${known}.`);
    }
    const [isValid, expected] = RULES[name as keyof Config];
    if (!isValid(value)) throw invalid(`The option "${name}"`, expected, value);
  }
  const options: Config = Object.fromEntries(given);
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

function invalid(subject: string, expected: string, value: unknown): SyncError {
  const shown = typeof value === 'string' ? `"${value}"` : String(value);
  const actual = isObject(value) ? '' : `, not ${shown}`;
  return new SyncError('config', `${subject} must be ${expected}${actual}.`);
}
