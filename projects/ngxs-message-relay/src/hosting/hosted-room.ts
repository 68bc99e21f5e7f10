import { setImmediate as nextTask } from 'node:timers/promises';
import { backoff } from '../../../ngxs-message-plugin/core/backoff';
import type { MemberEvent } from '../cluster/cluster';
import { CLOSE, Refusal } from '../protocol/messages';
import type { Room } from '../rooms/room';
import { Alarm } from './alarm';
import { AppHost } from './app-host';
import type { HostingContext } from './context';
import { Presence } from './presence';
import { RoomLease } from './room-lease';

/*
 * Sees to it that one room has a host for as long as it has a child on this relay.
 *
 * The order is always: take the lease, start the host, serve, save, close the host, release the lease.
 * It is one loop, so two of these steps never overlap. For example:
 *
 * 1. A child joins. No host is to be heard, so the relay takes the lease and calls `hostRoom`.
 * 2. The child leaves, and `idleTimeout` passes. The save fails, so the host stays and is asked again.
 * 3. A later save works, and the host begins to close. Another child joins meanwhile, and waits.
 * 4. The lease is released. The room has a child and no host, so the loop begins again.
 */

/** The places under `maxOpenRooms`. */
export interface Places {
  /** `soon` means that an idle room is closing to make way. */
  take(room: HostedRoom): 'taken' | 'soon' | 'full';
  free(room: HostedRoom): void;
}

type Ending = 'idle' | 'shutdown' | 'lost' | 'unsaved';

const FIRST_LEASE_DELAY_MS = 25;
const LONGEST_LEASE_DELAY_MS = 1000;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;

const OPENING_FAILED = new Refusal(
  CLOSE.unavailable,
  "The room's host failed to start. The relay's log says why.",
);
const TOO_MANY_ROOMS = new Refusal(CLOSE.full, 'It has too many open rooms.');

export class HostedRoom {
  /** Saves in a row that have failed and have kept the host from closing. */
  private failedSaves = 0;
  private failedOpenings = 0;
  private leaseAttempts = 0;
  private mayRetryAt = 0;
  private isEvicted = false;
  /** Is set once the relay shuts down. A save that fails is tried again until then. */
  private shutdownDeadline?: number;
  private host?: AppHost;
  private readonly lease: RoomLease;
  private readonly presence: Presence;
  private readonly alarm = new Alarm();

  constructor(
    private readonly room: Room,
    private readonly places: Places,
    private readonly context: HostingContext,
  ) {
    this.presence = new Presence(room);
    this.lease = new RoomLease(context.cluster, room.name, () => {
      this.host?.setStatus('doubtful');
      this.alarm.ring();
    });
  }

  get isUnsaved(): boolean {
    return this.failedSaves > 0;
  }

  get isMakingWay(): boolean {
    return this.isEvicted && !this.isUnsaved;
  }

  /** Since when the room has been idle. It is `Infinity` if closing it early would not help. */
  get evictableSince(): number {
    if (this.isEvicted || this.isUnsaved || this.room.hasChildren) return Infinity;
    const emptyAt = this.presence.emptyAt();
    return emptyAt <= performance.now() ? emptyAt : Infinity;
  }

  /** @param onEnd is called in the task that finds the room unwanted, so no child can slip in between */
  async run(onEnd: () => void): Promise<void> {
    // The child that has just joined must get its `welcome` before any other frame.
    await nextTask();
    while (this.isWanted) await this.hostOrWait();
    onEnd();
  }

  note(event: MemberEvent): void {
    this.presence.note(event);
    if (event.op !== 'joined' && event.op !== 'left') return;
    if (event.role === 'host') this.leaseAttempts = 0;
    else if (event.op === 'joined') this.isEvicted = false;
    this.alarm.ring();
  }

  /** Closes the host without waiting for `idleTimeout`. */
  evict(): void {
    this.isEvicted = true;
    this.alarm.ring();
  }

  shutDown(deadline: number): void {
    this.shutdownDeadline = Math.min(deadline, this.shutdownDeadline ?? Infinity);
    this.alarm.ring();
  }

  private get isShuttingDown(): boolean {
    return this.shutdownDeadline !== undefined;
  }

  /** A failure is remembered until its delay is over, or each returning child would cause an opening. */
  private get isWanted(): boolean {
    return !this.isShuttingDown && (this.room.hasChildren || performance.now() < this.mayRetryAt);
  }

  private async hostOrWait(): Promise<void> {
    const delay = this.mayRetryAt - performance.now();
    if (delay > 0) return this.alarm.sleep(delay);
    if (this.presence.hasHost) return this.alarm.sleep(LONGEST_LEASE_DELAY_MS);
    if ((await this.lease.acquire()) !== 'held') return this.alarm.sleep(this.nextLeaseDelay());
    if (!this.isWanted) return this.lease.release();

    const place = this.places.take(this);
    if (place === 'taken') await this.hostRoom();
    this.lease.release();
    this.places.free(this);
    if (place === 'soon') await this.alarm.sleep(this.nextLeaseDelay());
    if (place !== 'full') return;
    this.context.metrics.roomOpenings.inc({ result: 'full' });
    this.room.closeChildren(TOO_MANY_ROOMS);
  }

  private async hostRoom(): Promise<void> {
    const { metrics, log } = this.context;
    const host = new AppHost(this.room, this.lease.hostId, this.context);
    this.host = host;
    if (await this.start(host)) {
      const ending = await this.serve(host);
      const hasClosed = await host.close();
      this.mayRetryAt = 0;
      const reason = hasClosed || ending === 'unsaved' ? ending : 'failed';
      const level = reason === 'idle' || reason === 'shutdown' ? 'info' : 'error';
      metrics.roomClosings.inc({ reason });
      log[level]({ room: this.room.name, reason }, 'room closed');
    }
    this.host = undefined;
    this.failedSaves = 0;
    this.isEvicted = false;
  }

  private async start(host: AppHost): Promise<boolean> {
    const { metrics, log } = this.context;
    const stopTimer = metrics.roomOpenSeconds.startTimer();
    const hasStarted = await host.start();
    metrics.roomOpenings.inc({ result: hasStarted ? 'opened' : 'failed' });
    if (hasStarted) {
      stopTimer();
      this.failedOpenings = 0;
      log.info({ room: this.room.name }, 'room opened');
    } else {
      this.delayRetry(this.failedOpenings);
      this.failedOpenings++;
      this.room.closeChildren(OPENING_FAILED);
    }
    return hasStarted;
  }

  /** Resolves when the host is to be closed. */
  private async serve(host: AppHost): Promise<Ending> {
    for (;;) {
      if (!this.lease.isHeld) {
        const status = await this.lease.acquire();
        if (status !== 'doubtful') host.setStatus(status);
        if (status === 'lost') return 'lost';
      }
      if (performance.now() >= this.closingTime()) {
        const ending = await this.saveToClose(host);
        if (ending) return ending;
      }
      const untilClosing = this.closingTime() - performance.now();
      const untilLeaseAttempt = this.lease.isHeld ? Infinity : this.nextLeaseDelay();
      await this.alarm.sleep(Math.min(untilClosing, untilLeaseAttempt));
    }
  }

  /** Gives nothing if the host has to stay. */
  private async saveToClose(host: AppHost): Promise<Ending | undefined> {
    if (!(await host.save())) {
      this.delayRetry(this.failedSaves);
      this.failedSaves++;
      return performance.now() >= (this.shutdownDeadline ?? Infinity) ? 'unsaved' : undefined;
    }
    this.failedSaves = 0;
    this.mayRetryAt = 0;
    if (this.isShuttingDown) return 'shutdown';
    // A child may have joined during the save.
    return performance.now() >= this.closingTime() ? 'idle' : undefined;
  }

  private closingTime(): number {
    const { shutdownDeadline, mayRetryAt } = this;
    if (shutdownDeadline !== undefined) return Math.min(mayRetryAt, shutdownDeadline);
    const idleTimeout = this.isEvicted ? 0 : this.context.idleTimeout;
    return Math.max(mayRetryAt, this.presence.emptyAt() + idleTimeout);
  }

  private delayRetry(failures: number): void {
    this.mayRetryAt = performance.now() + backoff(failures, FIRST_RETRY_MS, LONGEST_RETRY_MS);
  }

  private nextLeaseDelay(): number {
    const delay = backoff(this.leaseAttempts, FIRST_LEASE_DELAY_MS, LONGEST_LEASE_DELAY_MS);
    this.leaseAttempts++;
    return delay;
  }
}
