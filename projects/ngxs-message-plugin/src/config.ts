import type { Provider } from '@angular/core';
import type { ActionDef } from '@ngxs/store';
import { isObject, type Peer, SyncError } from '../core';
import { MessageCommunicationService } from './transports/message-communication.service';
import { parseOrigins } from './transports/origins';

export type SyncRole = 'host' | 'child';

export interface Config {
  /**
   * The transport: `'port'` (the default) for popups and iframes, `'broadcast'` for all tabs of one
   * origin, or your own, as a class or as a provider of `MessageCommunicationService`.
   */
  messageHandler?: 'port' | 'broadcast' | Provider;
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
}

const DEFAULTS = {
  messageHandler: 'port' as NonNullable<Config['messageHandler']>,
  broadcastChannelName: 'NGXS Messages',
  debounce: 100,
  dispatchTimeout: 10_000,
};

export type Settings = Config & typeof DEFAULTS & { readonly role: SyncRole };

/** `setTimeout` takes anything longer for zero. */
const MAX_DELAY = 2 ** 31 - 1;

const RULES: Record<keyof Config, [isValid: (value: unknown) => boolean, expected: string]> = {
  messageHandler: [
    (value) =>
      value === 'port' ||
      value === 'broadcast' ||
      typeof value === 'function' ||
      providesTransport(value),
    `'port', 'broadcast', a class, or a provider of MessageCommunicationService`,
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
};

function isDelay(value: unknown): boolean {
  return typeof value === 'number' && value >= 0 && value <= MAX_DELAY;
}

function providesTransport(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(providesTransport);
  return isObject(value) && value['provide'] === MessageCommunicationService;
}

/** Checks what the app passed, which may come from untyped code, and fills in the defaults. */
export function resolveSettings(isHost: unknown, config: unknown = {}): Settings {
  if (typeof isHost !== 'boolean')
    throw invalid('The role', 'true (host) or false (child)', isHost);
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
  return { ...DEFAULTS, ...Object.fromEntries(given), role: isHost ? 'host' : 'child' };
}

function invalid(subject: string, expected: string, value: unknown): SyncError {
  const shown = typeof value === 'string' ? `"${value}"` : String(value);
  const actual = isObject(value) ? '' : `, not ${shown}`;
  return new SyncError('config', `${subject} must be ${expected}${actual}.`);
}
