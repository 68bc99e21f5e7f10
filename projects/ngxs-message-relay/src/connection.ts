import type { IncomingMessage } from 'node:http';
import type { WebSocket } from 'ws';
import { type Grant, grantFor, idOf } from './access/authorize';
import type { Bans } from './access/bans';
import { Expiry, LEAST_PAUSE_MS } from './access/token-expiry';
import type { RoomEvent } from './cluster/cluster';
import type { MemoryBudget } from './limits/memory-budget';
import { Quota } from './limits/quota';
import type { Metrics } from './monitoring/metrics';
import { isOlderPeerLeaving } from './older-peers';
import type { Settings } from './options';
import { checkHeader, malformed, splitFrame, toFrame } from './protocol/frames';
import {
  CLOSE,
  type FromRelay,
  type Join,
  LEAVING,
  Refusal,
  TOO_SLOW,
  type ToRelay,
} from './protocol/messages';
import type { Identity, Occupant, Seat } from './rooms/room';
import type { Rooms } from './rooms/rooms';
import { Line, type LineListener } from './sockets/buffered-socket';
import { type Frame, frameOf } from './sockets/send-queue';

/** What the connections of one relay share. */
export interface Shared {
  readonly settings: Settings;
  readonly rooms: Rooms;
  readonly bans: Bans;
  readonly budget: MemoryBudget;
  readonly metrics: Metrics;
}

interface Member {
  readonly join: Join;
  readonly seat: Seat;
  readonly quota: Quota;
  readonly expiry: Expiry;
}

/** Whoever has not joined yet may be anyone, and gets no more memory than a large token needs. */
const MAX_JOIN_BYTES = 2 ** 16;

const ROUTINE = new Set<number>([CLOSE.goingAway, CLOSE.tokenExpired, CLOSE.replaced]);

/** One peer, from its `join` to its close, held to the limits. */
export class Connection implements Occupant, LineListener {
  /** Known from when `authorize` has answered. */
  identity?: Identity;
  private phase: 'new' | 'joining' | 'joined' | 'closed' = 'new';
  private member?: Member;
  private mayRenewAt = 0;
  private activeAt = performance.now();
  private readonly line: Line;

  constructor(
    socket: WebSocket,
    private readonly request: IncomingMessage,
    private readonly address: string,
    private readonly shared: Shared,
  ) {
    this.line = new Line(socket, request.socket, shared, this);
    // `ws` has closed the socket already, with the code that fits.
    socket.on('error', ({ message }) => this.end(false, { reason: message }, 'warn'));
  }

  get isOpen(): boolean {
    return this.phase !== 'closed';
  }

  get isSlow(): boolean {
    return this.line.backlog > this.shared.settings.limits.maxBufferedBytes;
  }

  send(frame: Frame): void {
    this.line.send(frame);
  }

  /** @param forGood it will not be back, so its room need not wait for it */
  close(refusal: Refusal, forGood = false): void {
    const { code, message: reason, cause } = refusal;
    const level = cause ? 'error' : ROUTINE.has(code) ? 'info' : 'warn';
    this.line.close(refusal);
    this.end(forGood, { code, reason, detail: refusal.detail, err: cause }, level);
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
    if (this.member || bytes <= MAX_JOIN_BYTES) return;
    this.close(new Refusal(CLOSE.tooLarge, `A join may have ${MAX_JOIN_BYTES} bytes at most.`));
    this.line.mute();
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
    if (this.member && this.line.checkAlive()) this.activeAt = now;
    if (!this.isOpen || now - this.activeAt <= this.shared.settings.limits.silenceTimeout) return;
    const reason = this.member ? 'The peer showed no sign of life.' : 'Joining took too long.';
    this.close(this.line.backlog > 0 ? TOO_SLOW : new Refusal(CLOSE.silent, reason));
  }

  private receive(header: Exclude<ToRelay, Join>, body: Buffer | undefined, size: number): void {
    const { member } = this;
    if (!member) throw malformed('Send "join" first, and wait for "welcome".');
    member.quota.charge(header, size);
    if (header.op === 'ping') return this.line.pong();
    if (header.op === 'renew') return void this.renew(member, header.token);
    if (!body && (header.op === 'send' || header.op === 'begin')) {
      throw malformed(`"${header.op}" needs a body.`);
    }
    member.seat.tell(eventOf(header), body, header.to);
    if (header.op === 'part' && body) this.say({ op: 'taken', bytes: body.length });
  }

  private async join(join: Join): Promise<void> {
    const { settings, rooms, metrics } = this.shared;
    const { limits, log } = settings;
    const { room, role, token, streams, renews } = join;
    const grant = await this.ask(join, token);
    const id = idOf(join);
    this.identity = { id, room, role, claims: grant.claims, streams: streams === true };
    const seat = await rooms.seat(this.identity, join, this);
    if (!this.isOpen) return seat.leave(false);

    const expiry = new Expiry(
      () => this.close(new Refusal(CLOSE.tokenExpired, 'The token has expired.')),
      renews === true ? () => this.say({ op: 'renew' }) : undefined,
    );
    const quota = new Quota(role, limits);
    this.member = { join, seat, quota, expiry };
    this.phase = 'joined';
    const maxStreamBytes = streams ? quota.maxStreamBytes : undefined;
    this.say({ op: 'welcome', maxFrameBytes: limits.maxFrameBytes, maxStreamBytes });
    this.follow(this.member, grant);
    metrics.joins.inc({ role });
    log.info({ room, role, id }, 'joined');
  }

  private follow({ join, expiry }: Member, grant: Grant): void {
    const ms = expiry.set(grant);
    if (ms !== undefined && join.renews === true) this.say({ op: 'lasts', ms });
  }

  /** A token that is refused changes nothing: the old one holds until it expires. */
  private async renew(member: Member, token: string): Promise<void> {
    const { join, seat } = member;
    // A peer cannot make work for `authorize` at will.
    if (performance.now() < this.mayRenewAt) return;
    this.mayRenewAt = Infinity;
    const { settings, metrics } = this.shared;
    try {
      const grant = await this.ask(join, token);
      if (!this.isOpen) return;
      seat.renew(grant.claims);
      this.follow(member, grant);
      metrics.renewals.inc({ result: 'accepted' });
    } catch (error) {
      const { message: reason, detail, cause } = error as Refusal;
      metrics.renewals.inc({ result: 'refused' });
      settings.log.warn({ ...this.logFields, reason, detail, err: cause }, 'renewal refused');
    }
    this.mayRenewAt = performance.now() + LEAST_PAUSE_MS / 2;
  }

  private async ask({ room, role }: Join, token?: string): Promise<Grant> {
    const { authorize, log } = this.shared.settings;
    const grant = await grantFor({ room, role, token, request: this.request, log }, authorize);
    this.shared.bans.check({ room, claims: grant.claims });
    return grant;
  }

  private say(header: FromRelay): void {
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
    this.member?.expiry.stop();
    this.member?.seat.leave(forGood);
    this.shared.metrics.closed(details.code);
    this.shared.settings.log[level]({ ...this.logFields, ...details }, 'closed');
  }
}

/** Only the fields that are checked, so that a peer can put nothing else into another's header. */
function eventOf(
  header: Extract<ToRelay, { to?: unknown; op: 'send' | 'begin' | 'part' | 'got' }>,
): RoomEvent {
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
