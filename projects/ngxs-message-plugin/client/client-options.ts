import {
  adaptCustomTransport,
  BroadcastTransport,
  type CustomTransport,
  DEFAULT_CHANNEL,
  defaultOrigins,
  ORIGINS,
  parseOrigins,
  type PortLike,
  PortTransport,
  seekWindow,
} from '../browser';
import {
  APP_VERSION,
  checkOptions,
  createTransport,
  isObject,
  isTransportFactory,
  ofType,
  type Rule,
  type SyncError,
  systemClock,
  TIMEOUT,
  type Transport,
  type TransportFactory,
  VALUE_TYPES,
  type ValueType,
} from '../core';

/** The options of `createClient`. */
export interface ClientOptions {
  /**
   * The transport: `'port'` (the default) in a popup or iframe, `'broadcast'`,
   * `webSocketTransport(...)`, a port or worker scope whose other end the host has added, or an
   * object with `messages$` and `postMessage`.
   */
  messageHandler?: 'port' | 'broadcast' | TransportFactory | PortLike | CustomTransport;
  /** Names the store, for `'port'` and `'broadcast'`. Default: `'NGXS Messages'`. */
  broadcastChannelName?: string;
  /** Whom to trust as the host, for `'port'`. Default: this page's own origin. */
  origin?: string | string[];
  /** How long a dispatch waits on a silent host, in ms. Default: 10,000. */
  dispatchTimeout?: number;
  /** It shares a store only with a host whose `appVersion` is the same. */
  appVersion?: string;
  /** Those of the host's `withValueTypes`. */
  valueTypes?: readonly ValueType[];
  /** Logs each message with `console.debug`. */
  debug?: boolean;
  /** Takes the problems that belong to no dispatch. Default: `console.warn`. */
  onError?: (error: SyncError) => void;
  /** Hears each of the host's `mirrorActions` that succeeded for someone else, after its effects. */
  onAction?: (action: { readonly type: string; readonly [field: string]: unknown }) => void;
}

const RULES: Record<keyof ClientOptions, Rule> = {
  messageHandler: [
    (value) =>
      value === 'port' || value === 'broadcast' || isTransportFactory(value) || canPost(value),
    `'port', 'broadcast', webSocketTransport(...), a port, or an object with messages$ and postMessage`,
  ],
  broadcastChannelName: ofType('string'),
  origin: ORIGINS,
  dispatchTimeout: TIMEOUT,
  appVersion: APP_VERSION,
  valueTypes: VALUE_TYPES,
  debug: ofType('boolean'),
  onError: ofType('function'),
  onAction: ofType('function'),
};

function canPost(value: unknown): boolean {
  // A window has both methods too, and would be trusted with no check of any origin.
  if (!isObject(value) || value['window'] === value) return false;
  return (
    typeof value['postMessage'] === 'function' &&
    ('messages$' in value || 'addEventListener' in value)
  );
}

export function checkClientOptions(options: unknown): ClientOptions {
  return checkOptions<ClientOptions>(options, RULES);
}

export function transportFor(options: ClientOptions): Transport {
  const { messageHandler = 'port', broadcastChannelName: channel = DEFAULT_CHANNEL } = options;
  if (messageHandler === 'broadcast') return new BroadcastTransport(channel);
  if (messageHandler === 'port') {
    const origins = parseOrigins(options.origin ?? defaultOrigins());
    return new PortTransport(
      typeof window === 'undefined' ? undefined : seekWindow({ window, origins, channel }),
    );
  }
  if (isTransportFactory(messageHandler)) {
    return createTransport(messageHandler, 'child', systemClock);
  }
  if ('messages$' in messageHandler) return adaptCustomTransport(messageHandler, systemClock);
  const ports = new PortTransport();
  ports.add(messageHandler);
  return ports;
}
