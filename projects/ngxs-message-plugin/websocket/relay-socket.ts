import { type Clock, Job, randomId, SyncError, toSyncError } from '../core';
import { closeError, isFinal } from './close-error';
import { fromFrame, toFrame } from './frames';
import { CLOSE, type FromRelay, RELAY_VERSION, type Role } from './relay-protocol';
import type { WebSocketOptions } from './web-socket-options';

export interface SocketListener {
  /** The first header after each connect is `welcome`. */
  frame(header: FromRelay, message: unknown): void;
  down(error?: SyncError): void;
  /** It will not try again until it is told to `connect`. */
  refused(error: SyncError): void;
}

const BEAT_MS = 1000;
const BEATS_UNTIL_PING = 2;

/** A slow download looks like silence, so each socket that is given up doubles the patience. */
const LEAST_PATIENCE = 4;
const MOST_PATIENCE = 64;

/** Nothing is downloading yet, and a fresh attempt finds a healed network sooner than an old one. */
const MOST_CONNECT_PATIENCE = 8;

/** Beats after which a connection counts as sound, and its predecessors' failures are forgotten. */
const BEATS_UNTIL_STEADY = 10;

const FIRST_DELAY_MS = 200;

/** Short enough that a child recovers within five seconds of the relay's return. */
const LONGEST_DELAY_MS = 3000;

/** A seat in a relay's room, kept over as many sockets as that takes. */
export class RelaySocket {
  private phase: 'down' | 'connecting' | 'awaiting token' | 'joining' | 'joined' = 'down';
  private socket?: WebSocket;
  private readonly secret = randomId() + randomId();
  private readonly retry: Job;
  private readonly beat: Job;
  private failures = 0;
  private patience = LEAST_PATIENCE;
  /** Beats since the relay last spoke, and beats in which it has. */
  private silence = 0;
  private age = 0;

  constructor(
    private readonly options: WebSocketOptions,
    private readonly role: Role,
    clock: Clock,
    private readonly listener: SocketListener,
  ) {
    this.retry = new Job(clock, () => this.connect());
    this.beat = new Job(clock, () => this.checkOnRelay());
  }

  /** Bytes that have been sent but have not left yet. */
  get backlog(): number {
    return this.socket?.bufferedAmount ?? 0;
  }

  connect(): void {
    if (this.socket) return;
    this.retry.cancel();
    let socket: WebSocket;
    try {
      socket = this.socket = new WebSocket(this.options.url);
    } catch (cause) {
      return this.listener.refused(
        toSyncError(cause, 'config', 'Cannot open a WebSocket to "url"'),
      );
    }
    this.phase = 'connecting';
    this.silence = this.age = 0;
    this.beat.within(BEAT_MS);
    // Some versions of Node fire no `close` for a socket that never opened. The handler stays for
    // good, since the WebSocket of `ws` throws an error that nobody hears.
    socket.onerror = () =>
      socket === this.socket && this.phase === 'connecting' && this.lose(closeError());
    socket.onopen = () => void this.join(socket);
    socket.onmessage = ({ data }) => this.receive(data);
    socket.onclose = ({ code, reason }) => this.lose(closeError(code, reason));
  }

  /** Without a seat the frame is lost, which the protocol makes up for. */
  send(frame: string): void {
    if (this.phase === 'joined' && this.socket?.readyState === WebSocket.OPEN) {
      this.socket.send(frame);
    }
  }

  close(code: number = CLOSE.done): void {
    const { socket } = this;
    this.phase = 'down';
    this.socket = undefined;
    this.retry.cancel();
    this.beat.cancel();
    if (!socket) return;
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close(code);
  }

  /** Asks for the token only now, so that an absent relay puts no load on whoever issues them. */
  private async join(socket: WebSocket): Promise<void> {
    const { room, token: source } = this.options;
    const { role, secret } = this;
    try {
      this.phase = 'awaiting token';
      const token: unknown = typeof source === 'function' ? await source() : source;
      if (source !== undefined && typeof token !== 'string') throw new TypeError('not a string');
      if (socket !== this.socket) return;
      this.phase = 'joining';
      const credentials = { secret, token: token as string | undefined };
      socket.send(toFrame({ op: 'join', version: RELAY_VERSION, room, role, ...credentials }));
    } catch (cause) {
      if (socket === this.socket) this.lose(toSyncError(cause, 'transport', '"token" failed'));
    }
  }

  private receive(data: unknown): void {
    let header: FromRelay, message: unknown;
    try {
      [header, message] = fromFrame(data as string);
      if (header.op === 'welcome') this.phase = 'joined';
    } catch {
      return this.lose(new SyncError('malformed', 'The server at "url" is not a relay.'));
    }
    this.silence = 0;
    this.listener.frame(header, message);
  }

  private checkOnRelay(): void {
    this.beat.within(BEAT_MS);
    if (this.silence === 0 && ++this.age === BEATS_UNTIL_STEADY) {
      this.failures = 0;
      this.patience = LEAST_PATIENCE;
    }
    const most = this.phase === 'connecting' ? MOST_CONNECT_PATIENCE : MOST_PATIENCE;
    if (++this.silence >= Math.min(this.patience, most)) {
      this.patience = Math.min(2 * this.patience, most);
      const culprit = this.phase === 'awaiting token' ? 'The "token" function' : 'The relay';
      this.lose(new SyncError('transport', `${culprit} does not answer. Connecting again.`));
    } else if (this.silence >= BEATS_UNTIL_PING) {
      this.send(toFrame({ op: 'ping' }));
    }
  }

  private lose(error?: SyncError): void {
    this.close(CLOSE.reconnecting);
    if (error && isFinal(error)) return this.listener.refused(error);
    // At random, so that the peers of a restarted relay do not all return at once.
    const longest = Math.min(FIRST_DELAY_MS * 2 ** this.failures++, LONGEST_DELAY_MS);
    this.retry.within((longest * (1 + 3 * Math.random())) / 4);
    this.listener.down(error);
  }
}
