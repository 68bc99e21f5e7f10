import type { IncomingMessage } from 'node:http';
import type { WebSocket } from 'ws';
import { type Identity, identify } from './authorize';
import { checkHeader, malformed, splitFrame, toFrame } from './frames';
import { MAX_INT32 } from './limits';
import type { Settings } from './options';
import { CLOSE, type Join, Refusal } from './protocol';
import { rateLimit } from './rate-limit';
import type { Line, Seat } from './room';
import type { Rooms } from './rooms';

/** Whoever has not joined yet may be anyone, and gets no more memory than a large token needs. */
const MAX_JOIN_BYTES = 2 ** 16;

/** A child's large frame counts as several, or a few a second could crowd out the other children. */
const BYTES_PER_FRAME = 2 ** 13;

const PONG = toFrame({ op: 'pong' });
const AS_TEXT = { binary: false };

/** One socket, from its `join` to its close, held to the limits. */
export class Connection implements Line {
  private phase: 'new' | 'joining' | 'joined' | 'closed' = 'new';
  private member?: { identity: Identity; seat: Seat; hasBudget: (cost: number) => boolean };
  private expiry?: NodeJS.Timeout;
  private bytesRead = 0;
  private activeAt = performance.now();

  constructor(
    private readonly socket: WebSocket,
    private readonly request: IncomingMessage,
    private readonly rooms: Rooms,
    private readonly settings: Settings,
  ) {
    socket.on('message', (frame: Buffer, isBinary) => {
      try {
        this.receive(frame, isBinary);
      } catch (error) {
        this.fail(error);
      }
    });
    socket.on('close', (code) =>
      this.end(code === CLOSE.done || code === CLOSE.goingAway, { code }),
    );
    // `ws` has closed the socket already, with the code that fits.
    socket.on('error', ({ message }) => this.end(false, { reason: message }, 'warn'));
    socket.on('ping', (data) => this.isDrained && socket.pong(data));
    request.socket.on('data', this.checkJoinSize);
  }

  get isOpen(): boolean {
    return this.phase !== 'closed';
  }

  get isSlow(): boolean {
    return this.socket.bufferedAmount > this.settings.limits.maxBufferedBytes;
  }

  /** Whatever is waiting answers a ping too, and pongs must not pile up for a peer that never reads. */
  private get isDrained(): boolean {
    return this.socket.bufferedAmount === 0;
  }

  send(frame: Buffer): void {
    this.socket.send(frame, AS_TEXT);
  }

  close({ code, message: reason, cause }: Refusal): void {
    this.socket.close(code, reason);
    const isRoutine = [CLOSE.goingAway, CLOSE.tokenExpired, CLOSE.replaced].some(
      (one) => one === code,
    );
    this.end(false, { code, reason, err: cause }, cause ? 'error' : isRoutine ? 'info' : 'warn');
  }

  fail(cause: unknown): void {
    this.close(
      cause instanceof Refusal
        ? cause
        : new Refusal(CLOSE.unavailable, 'It has failed.', { cause }),
    );
  }

  /** Any byte is a sign of life: a pong waits in line behind a large upload. */
  checkAlive(): void {
    const { bytesRead } = this.request.socket;
    const hasSpoken = bytesRead > this.bytesRead;
    if (this.member && hasSpoken) this.activeAt = performance.now();
    this.bytesRead = bytesRead;
    if (performance.now() - this.activeAt > this.settings.limits.silenceTimeout) {
      const reason = this.member ? 'The peer showed no sign of life.' : 'Joining took too long.';
      this.close(new Refusal(CLOSE.silent, reason));
    } else if (this.phase === 'joined' && !hasSpoken) {
      this.socket.ping();
    }
  }

  private readonly checkJoinSize = (): void => {
    const { socket } = this.request;
    if (socket.bytesRead <= MAX_JOIN_BYTES) return;
    this.close(new Refusal(CLOSE.tooLarge, `A join may have ${MAX_JOIN_BYTES} bytes at most.`));
    socket.pause();
  };

  private receive(frame: Buffer, isBinary: boolean): void {
    if (!this.isOpen) return;
    if (isBinary) throw malformed('Frames must be text.');
    const [header, body] = splitFrame(frame);
    checkHeader(header);
    if (header.op === 'join') {
      if (this.phase !== 'new') throw malformed('A socket joins once.');
      this.phase = 'joining';
      this.join(header).catch((error: unknown) => this.fail(error));
      return;
    }

    const { member } = this;
    if (!member) throw malformed('Send "join" first, and wait for "welcome".');
    const cost = member.identity.role === 'child' ? Math.ceil(frame.length / BYTES_PER_FRAME) : 1;
    if (!member.hasBudget(cost)) {
      throw new Refusal(CLOSE.tooFast, 'The peer sent too many frames or bytes a second.');
    }
    if (header.op === 'ping') {
      if (this.isDrained) this.send(PONG);
    } else if (body) {
      member.seat.forward(body, header.to);
    } else {
      throw malformed('"send" needs a body.');
    }
  }

  private async join(join: Join): Promise<void> {
    const { authorize, limits, log } = this.settings;
    const identity = await identify(join, this.request, authorize);
    const seat = await this.rooms.seat(identity, this);
    if (!this.isOpen) return seat.leave(false);

    const { room, role, id, expiresAt } = identity;
    const hasBudget = rateLimit(role === 'host' ? limits.maxHostRate : limits.maxChildRate);
    this.member = { identity, seat, hasBudget };
    this.phase = 'joined';
    this.request.socket.off('data', this.checkJoinSize);
    this.send(toFrame({ op: 'welcome', maxFrameBytes: limits.maxFrameBytes }));
    log.info({ room, role, id }, 'joined');
    if (expiresAt === undefined) return;
    const expire = (): void =>
      this.close(new Refusal(CLOSE.tokenExpired, 'The token has expired.'));
    this.expiry = setTimeout(expire, Math.min(expiresAt - Date.now(), MAX_INT32));
  }

  private end(forGood: boolean, details: object, level: keyof Settings['log'] = 'info'): void {
    if (!this.isOpen) return;
    this.phase = 'closed';
    clearTimeout(this.expiry);
    this.member?.seat.leave(forGood);
    const { room, role, id } = { ...this.member?.identity };
    const address = this.request.socket.remoteAddress;
    this.settings.log[level]({ room, role, id, address, ...details }, 'closed');
  }
}
