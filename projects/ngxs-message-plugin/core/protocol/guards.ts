import { advice } from '../advice';
import { MAX_BATCH, MAX_MESSAGE_SIZE, MAX_NAME_LENGTH, MAX_PENDING_ACTIONS } from '../limits';
import { SyncError } from '../sync-error';
import { type Dictionary, isObject } from '../values/kind';
import { sizeOf } from '../values/payload';
import {
  type Body,
  type BodyOf,
  type Message,
  PROTOCOL_VERSION,
  type ProtocolMessage,
} from './messages';
import { payloadsOf } from './payloads';

type Check = (value: unknown) => boolean;
type Shape = Record<string, Check>;

const isText: Check = (value) => typeof value === 'string';
export const isName: Check = (value) =>
  typeof value === 'string' && value.length <= MAX_NAME_LENGTH;
const isFlag: Check = (value) => typeof value === 'boolean';
const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;

function optional(check: Check): Check {
  return (value) => value === undefined || check(value);
}

function shaped(shape: Shape): Check {
  return (value) => isObject(value) && firstMisfit(value, shape) === undefined;
}

function batchOf(check: Check, maxLength = MAX_BATCH): Check {
  return (value) =>
    Array.isArray(value) && value.length <= maxLength && Array.from(value).every(check);
}

function firstMisfit(value: object, shape: Shape): string | undefined {
  for (const key in shape) if (!shape[key]((value as Dictionary)[key])) return key;
  return undefined;
}

export const isNames = optional(batchOf(isText));
export const isPaths = optional(batchOf(batchOf(isText)));

const isRow: Check = (row) => Array.isArray(row) && isName(row[0]) && isCount(row[1]);
const isProgress = optional(batchOf(isRow));
const isGeneration = shaped({
  number: isCount,
  by: isName,
  began: optional(isCount),
  madeAt: optional(isCount),
});
export const isGenerations = optional(
  shaped({
    latest: isCount,
    slices: batchOf((one) => Array.isArray(one) && isText(one[0]) && isGeneration(one[1])),
    others: optional(isGeneration),
    user: optional(isGeneration),
    login: optional(isGeneration),
  }),
);
const isStorageStatus = optional(
  shaped({
    store: isName,
    version: isCount,
    isLoaded: isFlag,
    wasStored: isFlag,
    tookOverAt: optional(shaped({ term: isCount, seq: isCount })),
    problems: batchOf(shaped({ id: isName, code: isName, message: isText })),
  }),
);
const isUsers = optional(batchOf((user) => user === null || isText(user)));
const isStamp = optional(
  shaped({ window: isName, seen: optional(isCount), until: optional(isCount), users: isUsers }),
);
const isFaults = optional(batchOf(shaped({ code: isName, path: isText, reason: isText })));

const isPayload = shaped({ json: isText, attachments: optional(Array.isArray) });

const isAction = shaped({
  type: isText,
  fields: isPayload,
  expectsHandler: optional(isFlag),
  states: isNames,
  changed: isNames,
  stamp: isStamp,
  sentAfter: isProgress,
});
export const isEntries = optional(batchOf(isAction, MAX_PENDING_ACTIONS));
const isOwnResult = shaped({ id: isCount, receipt: optional(isRow) });

const ENDINGS = new Map<unknown, Check>([
  ['done', shaped({ unhandled: optional(isFlag), skipped: isNames, faults: isFaults })],
  ['cancelled', shaped({ skipped: isNames })],
  ['failed', shaped({ error: isPayload, stack: optional(isText) })],
  ['refused', shaped({ code: isName, reason: isText, path: optional(isText) })],
]);

const isResult: Check = (value) =>
  isObject(value) &&
  ('id' in value ? isOwnResult(value) : isAction(value['action'])) &&
  !!ENDINGS.get(value['status'])?.(value);

/** Typed so that a field added to a message does not compile until it is checked here. */
const BODIES: { [Type in Body['type']]: Record<Exclude<keyof BodyOf<Type>, 'type'>, Check> } = {
  hello: {
    attempt: isCount,
    except: optional(isName),
    asksTabs: optional(isFlag),
    apart: optional(isFlag),
    compact: optional(isFlag),
  },
  resync: { session: isCount },
  actions: {
    session: isCount,
    first: isCount,
    actions: batchOf(isAction),
    floor: isCount,
    seen: isCount,
    retry: isFlag,
  },
  ping: { session: isCount },
  pong: { session: isCount, seen: isCount },
  leave: { session: isCount, anySession: optional(isFlag), entries: isEntries },
  snapshot: {
    attempt: isCount,
    session: isCount,
    term: isCount,
    seq: isCount,
    state: isPayload,
    dropped: isNames,
    progress: isProgress,
    saved: isProgress,
    mayWrite: optional(isFlag),
    sub: optional((sub) => sub === null || isText(sub)),
    generations: isGenerations,
    storage: isStorageStatus,
    apart: optional(isFlag),
    compact: optional(isFlag),
  },
  patch: {
    base: isCount,
    seq: isCount,
    delta: isPayload,
    progress: isProgress,
    saved: isProgress,
    generations: isGenerations,
    storage: isStorageStatus,
  },
  heartbeat: { seq: isCount },
  results: {
    session: isCount,
    first: isCount,
    results: batchOf(isResult),
    received: isCount,
    seq: isCount,
  },
  refused: { code: isName, reason: isText, revokes: optional(isFlag) },
  bye: { session: optional(isCount) },
  rival: {},
  recall: { term: isCount, seq: isCount },
  handover: {
    term: isCount,
    seq: isCount,
    state: optional(isPayload),
    dropped: isNames,
    progress: isProgress,
    generations: isGenerations,
    storage: isStorageStatus,
    entries: isEntries,
  },
  attachment: { id: isCount, value: () => true },
};

const isEnvelope = shaped({
  ngxsMessage: isCount,
  type: isName,
  from: isName,
  to: optional(isName),
});

/** Whether `data` is a message of this library, in any protocol version. */
export function isMessage(data: unknown): data is Message {
  return isEnvelope(data);
}

/** Throws a `SyncError` that says what is wrong with the message. */
export function assertValid(
  message: Message,
  appVersion?: string,
): asserts message is ProtocolMessage {
  const { ngxsMessage: version, type } = message;
  if (version !== PROTOCOL_VERSION) {
    throw new SyncError(
      'version',
      `A peer speaks protocol version ${version}, and this app speaks ${PROTOCOL_VERSION}.${advice('reload')}`,
    );
  }
  const { app } = message as { app?: unknown };
  if (app !== appVersion) {
    const shown = (name: unknown): string => (isName(name) ? `"${name as string}"` : 'none');
    const cause = `Windows with "appVersion" ${shown(app)} and ${shown(appVersion)} share no store.`;
    throw new SyncError('version', cause + advice('reload'));
  }
  const misfit = Object.hasOwn(BODIES, type)
    ? firstMisfit(message, BODIES[type as Body['type']])
    : 'type';
  if (misfit) {
    throw new SyncError('malformed', `Dropped a "${type}" message whose "${misfit}" is invalid.`);
  }
  const size = payloadsOf(message as ProtocolMessage).reduce((sum, one) => sum + sizeOf(one), 0);
  if (size > MAX_MESSAGE_SIZE) {
    throw new SyncError('limit', `Dropped a "${type}" message of over ${MAX_MESSAGE_SIZE} bytes.`);
  }
}
