import type { IncomingMessage } from 'node:http';
import { type Grant, grantFor, idOf } from './access/authorize';
import type { Bans } from './access/bans';
import { TokenExpiry, MIN_RENEWAL_INTERVAL_MS } from './access/token-expiry';
import type { Cluster } from './cluster/cluster';
import type { HostedRooms } from './hosting/hosted-rooms';
import type { MemoryBudget } from './limits/memory-budget';
import { Quota } from './limits/quota';
import type { Metrics } from './monitoring/metrics';
import { isOlderPeerLeaving } from './older-peers';
import type { Settings } from './options';
import type { ExplainingSocket } from './protocol/explaining-socket';
import { checkHeader, eventOf, malformed, splitFrame, toFrame } from './protocol/frames';
import {
  CLOSE,
  type FromRelay,
  type Join,
  LEAVING,
  Refusal,
  TOO_SLOW,
  type ToRelay,
} from './protocol/messages';
import type { Identity, MemberConnection, Membership } from './rooms/room';
import type { Rooms } from './rooms/rooms';
import { BufferedSocket, type SocketListener } from './sockets/buffered-socket';
import { type Frame, frameOf } from './sockets/send-queue';

/** What the connections of one relay share. */
export interface RelayContext {
  readonly settings: Settings;
  readonly cluster: Cluster;
  readonly rooms: Rooms;
  readonly hostedRooms?: HostedRooms;
  readonly bans: Bans;
  readonly budget: MemoryBudget;
  readonly metrics: Metrics;
}

/** What a connection has from its `welcome` on. */
interface JoinedPeer {
  readonly join: Join;
  readonly membership: Membership;
  readonly quota: Quota;
  readonly expiry: TokenExpiry;
}

/** Whoever has not joined yet may be anyone, and gets no more memory than a large token needs. */
const MAX_JOIN_BYTES = 2 ** 16;

const ROUTINE_CLOSE_CODES = new Set<number>([CLOSE.goingAway, CLOSE.tokenExpired, CLOSE.replaced]);

/**
 * One peer's connection, from its first frame to its close. It ties the relay's parts together:
 *
 * 1. The peer sends `join`. `access/` checks its token, and `rooms/` makes it a member.
 * 2. The relay answers `welcome`.
 * 3. Each further frame is checked, charged to the peer's quota, and published in its room.
 *
 * Whatever goes wrong is thrown as a `Refusal`, which closes this connection and no other.
 */
export class Connection implements MemberConnection, SocketListener {
  /** The identity is known from when `authorize` has answered. */
  identity?: Identity;
  private phase: 'new' | 'joining' | 'joined' | 'closed' = 'new';
  private joined?: JoinedPeer;
  private mayRenewAt = 0;
  private activeAt = performance.now();
  private readonly socket: BufferedSocket;

  constructor(
    socket: ExplainingSocket,
    private readonly request: IncomingMessage,
    private readonly address: string,
    private readonly context: RelayContext,
  ) {
    this.socket = new BufferedSocket(socket, request.socket, context, this);
    // `ws` has closed the socket already, with the code that fits.
    socket.on('error', ({ message }) =>
      this.end(false, { code: socket.sentCloseCode, reason: message }, 'warn'),
    );
  }

  get isOpen(): boolean {
    return this.phase !== 'closed';
  }

  get isSlow(): boolean {
    return this.socket.backlog > this.context.settings.limits.maxBufferedBytes;
  }

  send(frame: Frame): void {
    this.socket.send(frame);
  }

  /** @param forGood the peer will not be back, so its room need not wait for it */
  close(refusal: Refusal, forGood = false): void {
    const { code, message: reason, cause } = refusal;
    this.socket.close(refusal);
    this.end(forGood, { code, reason, detail: refusal.detail, err: cause }, logLevelOf(refusal));
  }

  failed(cause: unknown): void {
    this.close(
      cause instanceof Refusal
        ? cause
        : new Refusal(CLOSE.unavailable, 'It has failed.', { cause }),
    );
  }

  closed(code: number, reason: string): void {
    const isLeaving = code === CLOSE.done && reason === LEAVING;
    this.end(isLeaving || isOlderPeerLeaving(this.identity, code), { code });
  }

  arriving(bytes: number): void {
    if (this.joined || bytes <= MAX_JOIN_BYTES) return;
    this.close(new Refusal(CLOSE.tooLarge, `A join may have ${MAX_JOIN_BYTES} bytes at most.`));
    this.socket.stopReading();
  }

  frame(frame: Buffer, isBinary: boolean): void {
    try {
      const [header, body] = splitFrame(frame);
      checkHeader(header);
      if (isBinary !== (header.op === 'part' && header.index !== undefined)) {
        throw malformed('A frame must be text, and a part with an "index" binary.');
      }
      if (header.op !== 'join') return this.receive(header, body, frame.length);
      if (this.phase !== 'new') throw malformed('A socket joins once.');
      this.phase = 'joining';
      this.join(header).catch((error: unknown) => this.failed(error));
    } catch (error) {
      this.failed(error);
    }
  }

  checkAlive(): void {
    const now = performance.now();
    // Before the join, traffic is no reason to wait any longer.
    if (this.joined) {
      if (this.socket.takeActivity()) this.activeAt = now;
      else this.socket.ping();
    }
    if (!this.isOpen || now - this.activeAt <= this.context.settings.limits.silenceTimeout) return;
    const reason = this.joined ? 'The peer showed no sign of life.' : 'Joining took too long.';
    this.close(this.socket.backlog > 0 ? TOO_SLOW : new Refusal(CLOSE.silent, reason));
  }

  private receive(header: Exclude<ToRelay, Join>, body: Buffer | undefined, size: number): void {
    const { joined } = this;
    if (!joined) throw malformed('Send "join" first, and wait for "welcome".');
    joined.quota.charge(header, size);
    if (header.op === 'ping') return this.socket.pong();
    if (header.op === 'renew') return void this.renew(joined, header.token);
    if (!body && (header.op === 'send' || header.op === 'begin')) {
      throw malformed(`"${header.op}" needs a body.`);
    }
    joined.membership.publish(eventOf(header), body, header.to);
    if (header.op === 'part' && body) this.sendHeader({ op: 'taken', bytes: body.length });
  }

  private async join(join: Join): Promise<void> {
    const { settings, rooms, hostedRooms, metrics } = this.context;
    const { limits, log } = settings;
    const { room, role, token, streams, renews } = join;
    const grant = await this.authorize(join, token);
    const id = idOf(join);
    this.identity = { id, room, role, claims: grant.claims, streams: streams === true };
    const membership = await rooms.join(this.identity, join, this);
    if (!this.isOpen) return membership.leave(false);

    const expiry = new TokenExpiry(
      () => this.close(new Refusal(CLOSE.tokenExpired, 'The token has expired.')),
      renews === true ? () => this.sendHeader({ op: 'renew' }) : undefined,
    );
    const quota = new Quota(role, limits);
    this.joined = { join, membership, quota, expiry };
    this.phase = 'joined';
    const maxStreamBytes = streams ? quota.maxStreamBytes : undefined;
    this.sendHeader({ op: 'welcome', maxFrameBytes: limits.maxFrameBytes, maxStreamBytes });
    this.scheduleExpiry(this.joined, grant);
    metrics.joins.inc({ role });
    log.info({ room, role, id }, 'joined');
    if (role === 'child') hostedRooms?.childJoined(room);
  }

  private scheduleExpiry({ join, expiry }: JoinedPeer, grant: Grant): void {
    const ms = expiry.schedule(grant);
    if (ms !== undefined && join.renews === true) this.sendHeader({ op: 'lasts', ms });
  }

  /** A token that is refused changes nothing: the old one holds until it expires. */
  private async renew(joined: JoinedPeer, token: string): Promise<void> {
    const { join, membership } = joined;
    // A peer cannot make work for `authorize` at will.
    if (performance.now() < this.mayRenewAt) return;
    this.mayRenewAt = Infinity;
    const { settings, metrics } = this.context;
    try {
      const grant = await this.authorize(join, token);
      if (!this.isOpen) return;
      membership.updateClaims(grant.claims);
      this.scheduleExpiry(joined, grant);
      metrics.renewals.inc({ result: 'accepted' });
    } catch (error) {
      const { message: reason, detail, cause } = error as Refusal;
      metrics.renewals.inc({ result: 'refused' });
      settings.log.warn({ ...this.logFields, reason, detail, err: cause }, 'renewal refused');
    }
    this.mayRenewAt = performance.now() + MIN_RENEWAL_INTERVAL_MS / 2;
  }

  private async authorize({ room, role }: Join, token?: string): Promise<Grant> {
    const { authorize, log } = this.context.settings;
    const grant = await grantFor({ room, role, token, request: this.request, log }, authorize);
    await this.context.cluster.waitForBans();
    this.context.bans.check({ room, claims: grant.claims });
    return grant;
  }

  private sendHeader(header: FromRelay): void {
    this.send(frameOf(toFrame(header)));
  }

  private get logFields(): object {
    const { room, role, id } = { ...this.identity };
    return { room, role, id, address: this.address };
  }

  private end(
    forGood: boolean,
    details: Readonly<Record<string, unknown>> & { readonly code?: number },
    level: keyof Settings['log'] = 'info',
  ): void {
    if (!this.isOpen) return;
    this.phase = 'closed';
    this.joined?.expiry.stop();
    this.joined?.membership.leave(forGood);
    this.context.metrics.closed(details.code);
    this.context.settings.log[level]({ ...this.logFields, ...details }, 'closed');
  }
}

function logLevelOf({ code, cause }: Refusal): keyof Settings['log'] {
  if (cause) return 'error';
  return ROUTINE_CLOSE_CODES.has(code) ? 'info' : 'warn';
}
