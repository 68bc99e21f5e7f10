import {
  CLOSE,
  MAX_ROOM_LENGTH,
  Refusal,
  RELAY_VERSION,
  type RoomEvent,
  type ToRelay,
} from './messages';

/** Room for a large token, or for the ids of 10,000 children. */
const MAX_HEADER_BYTES = 2 ** 19;
const MIN_SECRET_LENGTH = 16;

/** The header of a frame that is meant for other members of the room. */
export type RoomFrame = Extract<ToRelay, { to?: unknown; op: 'send' | 'begin' | 'part' | 'got' }>;

type Fields = Record<string, unknown>;

const NEWLINE = Buffer.from('\n');

export function toFrame(header: object, body?: Buffer): Buffer {
  const head = Buffer.from(JSON.stringify(header));
  return body ? Buffer.concat([head, NEWLINE, body]) : head;
}

/** Parses the header, and leaves the body as the bytes that it is. */
export function splitFrame(frame: Buffer): [header: unknown, body?: Buffer] {
  const end = frame.indexOf(NEWLINE[0]);
  const head = end < 0 ? frame : frame.subarray(0, end);
  try {
    if (head.length > MAX_HEADER_BYTES) throw new RangeError();
    return [JSON.parse(head.toString()), end < 0 ? undefined : frame.subarray(end + 1)];
  } catch {
    throw malformed('A frame must start with a line of JSON.');
  }
}

/** Throws a `Refusal` that says what is wrong with a peer's header. */
export function checkHeader(header: unknown): asserts header is ToRelay {
  const fields = Object(header) as Fields;
  const { op, token, to, stream, size, index } = fields;
  if (to !== undefined && !(Array.isArray(to) && to.every(isText))) {
    throw malformed('"to" must be a list of ids.');
  }
  switch (op) {
    case 'send':
    case 'ping':
      return;
    case 'join':
      return checkJoin(fields);
    case 'renew':
      if (isText(token)) return;
      throw malformed('"token" must be text.');
    case 'begin':
    case 'part':
    case 'got':
      if (isCount(stream) && isCount(op === 'begin' ? size : (index ?? 0))) return;
      throw malformed('"stream", "size" and "index" must be whole numbers.');
    default:
      throw malformed('"op" must be "join", "send", "ping", "renew", "begin", "part" or "got".');
  }
}

function checkJoin({ version, room, role, secret, token, lastHost }: Fields): void {
  if (version !== RELAY_VERSION) {
    throw new Refusal(
      CLOSE.version,
      `It speaks relay protocol ${RELAY_VERSION}. Update the older side.`,
    );
  }
  if (!isText(room) || !room || room.length > MAX_ROOM_LENGTH) {
    throw malformed(`"room" must have 1 to ${MAX_ROOM_LENGTH} characters.`);
  }
  if (role !== 'host' && role !== 'child') throw malformed('"role" must be "host" or "child".');
  if (!isText(secret) || secret.length < MIN_SECRET_LENGTH) {
    throw malformed(`"secret" must have at least ${MIN_SECRET_LENGTH} characters.`);
  }
  if (token !== undefined && !isText(token)) throw malformed('"token" must be text.');
  const { id = '', ago } = Object(lastHost) as Fields;
  if (lastHost !== undefined && !(isCount(ago) && isText(id) && id.length <= MAX_ROOM_LENGTH)) {
    throw malformed('"lastHost" must have a whole number "ago", and may have an "id".');
  }
}

/** Copies only the fields that are checked, so that a peer can put nothing else into another's header. */
export function eventOf(header: RoomFrame): RoomEvent {
  if (header.op === 'send') return { op: 'message' };
  const { stream } = header;
  switch (header.op) {
    case 'begin':
      return { op: 'begin', stream, size: header.size };
    case 'part':
      return { op: 'part', stream, index: header.index, last: header.last === true || undefined };
    case 'got':
      return { op: 'got', stream, done: header.done === true };
  }
}

export function malformed(reason: string): Refusal {
  return new Refusal(CLOSE.malformed, reason);
}

function isText(value: unknown): value is string {
  return typeof value === 'string';
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}
