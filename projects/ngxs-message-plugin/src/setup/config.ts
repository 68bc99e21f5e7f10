import { DEFAULT_CHANNEL, DEFAULT_DISPATCH_TIMEOUT, ORIGINS } from '../../browser';
import {
  APP_VERSION,
  checkOptions,
  DELAY,
  invalid,
  isObject,
  isTransportFactory,
  ofType,
  type Rule,
  SyncError,
  TIMEOUT,
} from '../../core';
import { type Config, MATCHERS, type Settings } from '../context';
import { nameOfState } from '../ngxs';
import { MessageCommunicationService } from './message-communication.service';

export const STATES: Rule = [listOf(isStateName), 'an array of state classes, tokens or names'];

export const RULES: Record<keyof Config, Rule> = {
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
  localStates: STATES,
  sharedStates: STATES,
  appVersion: APP_VERSION,
  userId: ofType('function'),
  localActions: MATCHERS,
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

function isLazyStates(value: unknown): boolean {
  return (
    isObject(value) && typeof value['load'] === 'function' && MATCHERS[0]([value['actions']].flat())
  );
}

function providesTransport(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(providesTransport);
  return isObject(value) && value['provide'] === MessageCommunicationService;
}

/** Checks what the app passed, which may come from untyped code, and fills in the defaults. */
export function resolveSettings(role: Settings['role'], config: unknown = {}): Settings {
  const options = checkOptions<Config>(config, RULES);
  if (role === 'auto' && options.messageHandler === 'port') {
    const expected = `a channel that all tabs hear, such as 'broadcast'`;
    throw invalid(`With 'auto', "messageHandler"`, expected, 'port');
  }
  if (options.localStates && options.sharedStates) {
    throw new SyncError('config', 'Give "sharedStates" or "localStates", not both.');
  }
  return {
    messageHandler: role === 'auto' ? 'broadcast' : 'port',
    broadcastChannelName: DEFAULT_CHANNEL,
    debounce: 100,
    dispatchTimeout: DEFAULT_DISPATCH_TIMEOUT,
    ...options,
    role,
  };
}
