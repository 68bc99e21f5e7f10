import { backoff, type Clock, Job, SilenceTimer, SyncError, toSyncError } from '../core';
import { closeError, isFinal, isTokenExpired } from './close-error';
import { canCompress } from './compression';
import { fromFrame, toFrame } from './frames';
import { maxStreamBytesOf } from './older-peers';
import { PeerSecret } from './peer-secret';
import { RelayProbe } from './relay-probe';
import {
  CLOSE,
  type FromRelay,
  LEAVING,
  type HostHistory,
  RELAY_VERSION,
  type Role,
} from './relay-protocol';
import type { RoomSocket, SocketListener } from './room-socket';
import type { WebSocketOptions } from './web-socket-options';

const BEATS_UNTIL_PING = 2;

/**
 * A socket is given up after this many silent beats. One large frame looks like silence, so each
 * timeout doubles the next.
 */
const FIRST_TIMEOUT_BEATS = 4;
const LONGEST_TIMEOUT_BEATS = 64;

/** Nothing is downloading yet, and a fresh attempt finds a healed network sooner than an old one. */
const LONGEST_CONNECT_TIMEOUT_BEATS = 8;

/** Beats after which a connection counts as sound, and its predecessors' failures are forgotten. */
const BEATS_UNTIL_STEADY = 10;

/** A `token` function may give a cached token once or twice before it has a fresh one. */
const EXPIRED_TOKENS_UNTIL_REPORT = 5;

const FIRST_DELAY_MS = 200;

/** Short enough that a child recovers within five seconds of the relay's return. */
const LONGEST_DELAY_MS = 3000;

/**
 * Keeps a peer joined to a relay's room, over as many WebSockets as that takes.
 *
 * Each attempt opens a socket, fetches a token, sends `join` and waits for `welcome`. A socket that
 * closes or falls silent is replaced, unless the relay has refused the peer for good.
 *
 * For example, a laptop changes networks and its socket goes quiet. After 2 silent beats the peer pings
 * the relay, and after 4 it gives the socket up. The next socket joins with the same secret, so the
 * peer has the same id, and its session with the host goes on.
 */
export class RelaySocket implements RoomSocket {
  maxFrameBytes = Infinity;
  maxStreamBytes = 0;

  private phase: 'down' | 'connecting' | 'awaiting token' | 'joining' | 'joined' = 'down';
  private socket?: WebSocket;
  private readonly secret: PeerSecret;
  private readonly retry: Job;
  private readonly silence: SilenceTimer;
  private readonly probe = new RelayProbe();
  /** Stands for the one attempt that is waiting for the probe. */
  private probing?: object;
  /** When the relay last spoke, which for a host is when it last had its room. */
  private hadRoomAt?: number;
  /** The relay's last word to this host was that the room has another. */
  private isStandby = false;
  /** When a token was last fetched, and how long the relay lets one serve. */
  private tokenFetchedAt = 0;
  private tokenLifetime = Infinity;
  private failures = 0;
  /** Tokens in a row that had expired when the relay saw them. */
  private expiredTokens = 0;
  private timeoutBeats = FIRST_TIMEOUT_BEATS;
  /** Beats in which the relay has spoken on this socket. */
  private activeBeats = 0;

  /** @param mayJoin is asked before each join. If it says no, it has closed this socket. */
  constructor(
    private readonly options: WebSocketOptions,
    private readonly role: Role,
    private readonly clock: Clock,
    private readonly listener: SocketListener,
    private readonly mayJoin: () => boolean,
  ) {
    this.secret = new PeerSecret(options, role);
    this.retry = new Job(clock, () => void this.reconnect());
    this.silence = new SilenceTimer(clock, () => this.checkOnRelay());
  }

  get isJoined(): boolean {
    return this.phase === 'joined';
  }

  get backlog(): number {
    return this.socket?.bufferedAmount ?? 0;
  }

  connect(): void {
    if (this.socket) return;
    this.retry.cancel();
    this.probing = undefined;
    let socket: WebSocket;
    try {
      socket = new WebSocket(this.options.url);
    } catch (cause) {
      return this.listener.refused(
        toSyncError(cause, 'config', 'Cannot open a WebSocket to "url"'),
      );
    }
    this.socket = socket;
    socket.binaryType = 'arraybuffer';
    this.phase = 'connecting';
    this.activeBeats = 0;
    this.silence.reset();
    this.silence.start();
    // Some versions of Node fire no `close` for a socket that never opened. The handler stays for
    // good, since the WebSocket of `ws` throws an error that nobody hears.
    socket.onerror = () => {
      if (socket === this.socket && this.phase === 'connecting') this.dropSocket(closeError());
    };
    socket.onopen = () => void this.join(socket);
    socket.onmessage = ({ data }) => this.receive(socket, data as string | ArrayBuffer);
    socket.onclose = ({ code, reason }) => {
      if (code === CLOSE.roomHasHost) this.isStandby = true;
      const hasFreshTokens = typeof this.options.token === 'function';
      const error = closeError(code, reason);
      if (hasFreshTokens && isTokenExpired(code, reason)) this.replaceToken(error);
      else this.dropSocket(error);
    };
  }

  redial(): void {
    this.close(CLOSE.reconnecting);
    this.listener.down(false);
    this.connect();
  }

  send(frame: string | Uint8Array<ArrayBuffer>): void {
    if (this.isJoined && this.socket?.readyState === WebSocket.OPEN) this.socket.send(frame);
  }

  leave(): void {
    this.secret.saveForNextPage();
    this.close(CLOSE.done, LEAVING);
  }

  private close(code: number, reason?: string): void {
    const { socket } = this;
    this.phase = 'down';
    this.socket = undefined;
    this.probing = undefined;
    this.retry.cancel();
    this.silence.stop();
    if (!socket) return;
    socket.onopen = null;
    socket.onmessage = null;
    socket.onclose = null;
    socket.close(code, reason);
  }

  private async reconnect(): Promise<void> {
    const probing = {};
    this.probing = probing;
    const wouldFail = await this.probe.predictsFailure();
    if (probing !== this.probing) return;
    if (wouldFail) this.dropSocket(closeError());
    else this.connect();
  }

  /** Asks for the token only now, so that an absent relay puts no load on whoever issues them. */
  private async join(socket: WebSocket): Promise<void> {
    const { options, role, secret } = this;
    if (!this.mayJoin()) return;
    try {
      this.phase = 'awaiting token';
      const token = await this.fetchToken();
      if (socket !== this.socket) return;
      this.phase = 'joining';
      const identity = {
        room: options.room,
        role,
        secret: secret.value,
        token,
        ...this.hostHistory,
      };
      const capabilities = { streams: canCompress(), renews: typeof options.token === 'function' };
      socket.send(toFrame({ op: 'join', version: RELAY_VERSION, ...identity, ...capabilities }));
    } catch (error) {
      if (socket === this.socket) this.dropSocket(error as SyncError);
    }
  }

  /** The relay asks again if this fails, for as long as the old token lasts. */
  private async renew(socket: WebSocket): Promise<void> {
    try {
      const token = (await this.fetchToken()) as string;
      if (socket === this.socket) this.send(toFrame({ op: 'renew', token }));
    } catch (error) {
      if (socket === this.socket) this.listener.error(error as SyncError);
    }
  }

  private async fetchToken(): Promise<string | undefined> {
    const { token: source } = this.options;
    this.tokenFetchedAt = this.clock.now();
    try {
      const token: unknown = typeof source === 'function' ? await source() : source;
      if (source !== undefined && typeof token !== 'string') throw new TypeError('not a string');
      return token as string | undefined;
    } catch (cause) {
      throw toSyncError(cause, 'transport', '"token" failed');
    }
  }

  private get hostHistory(): HostHistory {
    const { hadRoomAt } = this;
    if (this.role === 'child') return { lastHost: this.listener.lastHost };
    if (this.isStandby) return { standby: true };
    if (hadRoomAt === undefined) return {};
    return { lastHost: { ago: Math.round(this.clock.now() - hadRoomAt) } };
  }

  private receive(socket: WebSocket, data: string | ArrayBuffer): void {
    let header: FromRelay, body: string | Uint8Array;
    try {
      [header, body] = fromFrame(data);
      if (header.op === 'welcome') {
        this.phase = 'joined';
        this.tokenLifetime = Infinity;
        this.expiredTokens = 0;
        this.maxFrameBytes = header.maxFrameBytes;
        this.maxStreamBytes = maxStreamBytesOf(header);
        void this.probe.learn(socket.url);
      }
    } catch {
      return this.dropSocket(new SyncError('malformed', 'The server at "url" is not a relay.'));
    }
    this.silence.reset();
    this.hadRoomAt = this.clock.now();
    this.isStandby = false;
    if (header.op === 'lasts') this.tokenLifetime = header.ms;
    const isOverdue =
      header.op === 'part' && this.clock.now() - this.tokenFetchedAt > this.tokenLifetime;
    if (header.op === 'renew' || isOverdue) void this.renew(socket);
    this.listener.frame(header, body);
  }

  private checkOnRelay(): void {
    const { beats } = this.silence;
    const spokeInLastBeat = beats === 1;
    if (spokeInLastBeat) this.countActiveBeat();

    const longest =
      this.phase === 'connecting' ? LONGEST_CONNECT_TIMEOUT_BEATS : LONGEST_TIMEOUT_BEATS;
    if (beats >= Math.min(this.timeoutBeats, longest)) {
      this.timeoutBeats = backoff(1, this.timeoutBeats, longest);
      const culprit = this.phase === 'awaiting token' ? 'The "token" function' : 'The relay';
      this.dropSocket(new SyncError('transport', `${culprit} does not answer. Connecting again.`));
    } else if (beats >= BEATS_UNTIL_PING) {
      this.send(toFrame({ op: 'ping' }));
    }
  }

  private countActiveBeat(): void {
    this.activeBeats++;
    if (this.activeBeats !== BEATS_UNTIL_STEADY) return;
    this.failures = 0;
    this.timeoutBeats = FIRST_TIMEOUT_BEATS;
  }

  /** The tries never end, but an app whose tokens have all expired must hear that it is locked out. */
  private replaceToken(refusal: SyncError | undefined): void {
    this.dropSocket();
    this.expiredTokens++;
    if (refusal && this.expiredTokens >= EXPIRED_TOKENS_UNTIL_REPORT) {
      this.listener.refused(refusal);
    }
  }

  private dropSocket(error?: SyncError): void {
    this.close(CLOSE.reconnecting);
    const isRefusal = error && isFinal(error);
    const delay = backoff(this.failures, FIRST_DELAY_MS, LONGEST_DELAY_MS);
    this.failures++;
    // The jitter keeps the peers of a restarted relay from all returning at once.
    if (!isRefusal) this.retry.within(delay * (0.25 + 0.75 * Math.random()));
    this.listener.down(!!isRefusal || this.isStandby);
    if (isRefusal) this.listener.refused(error);
    else if (error) this.listener.error(error);
  }
}
