import { backoff } from '../backoff';
import { Job } from '../job';
import { READS_COMPACT_FORMS } from '../older-releases/messages';
import type { EndpointOptions } from '../protocol/endpoint';
import type { BodyOf, FromChild } from '../protocol/messages';
import type { Address, Wire } from '../protocol/wire';
import { Liveness } from './liveness';

export interface FollowedHost extends Address {
  readonly session: number;
}

/** A patch that was only overtaken gets this long to arrive before it counts as lost. */
const GAP_GRACE_MS = 50;

/** A child's session with its host, and all that it says to get one and to keep it. */
export class HostLink {
  host?: FollowedHost;
  /** Rises with each session and each takeover. It tells a fresh snapshot from a delayed one. */
  attempt = 0;
  readonly liveness: Liveness;

  private readonly request: Job;
  /** Requests for a snapshot that have not been answered. */
  private requests = 0;

  /** @param onTimer is called after each beat and each request */
  constructor(
    private readonly wire: Wire,
    private readonly options: EndpointOptions,
    private readonly onTimer: () => void,
  ) {
    this.liveness = new Liveness(options.clock, () => this.checkOnHost());
    this.request = new Job(options.clock, () => this.requestSnapshot());
  }

  get isUp(): boolean {
    return !!this.host && !this.liveness.isDoubtful;
  }

  get awaitsSnapshot(): boolean {
    return this.requests > 0;
  }

  open(host: FollowedHost): void {
    this.leave();
    this.attempt++;
    this.liveness.reset();
    this.host = host;
    this.options.observer.peers([this.wire.peerAt(host)]);
  }

  /** Leaves the host, if there is one, and looks for another. */
  seek(): void {
    this.leave();
    this.liveness.reset();
    this.requests = 0;
    this.askForSnapshot();
  }

  close(more?: Pick<BodyOf<'leave'>, 'entries'>): void {
    const session = this.host?.session ?? 0;
    this.wire.broadcast({ type: 'leave', session, anySession: true, ...more });
    this.forgetHost();
    this.liveness.stop();
    this.request.cancel();
  }

  /** Asks now, and again until there is no gap. */
  askForSnapshot(): void {
    this.request.now();
  }

  /** @param isCertain what is missing was lost, and not merely overtaken */
  gapOpened(isCertain: boolean): void {
    if (isCertain) this.request.soon();
    else if (!this.request.scheduled) this.request.within(GAP_GRACE_MS);
  }

  gapClosed(): void {
    this.request.cancel();
    this.requests = 0;
  }

  sayHello(more?: Pick<BodyOf<'hello'>, 'asksTabs'>): void {
    const except = this.host?.id;
    this.wire.broadcast({
      type: 'hello',
      attempt: this.attempt,
      ...READS_COMPACT_FORMS,
      ...(except && { except }),
      ...more,
    });
  }

  ping(): void {
    this.tell((session) => ({ type: 'ping', session }));
  }

  pong(seen: number): void {
    if (this.host) this.liveness.ponged(this.host.session);
    this.tell((session) => ({ type: 'pong', session, seen }));
  }

  /** Sends a message of the session, if there is one. */
  tell(messageFor: (session: number) => FromChild): void {
    if (this.host) this.wire.send(messageFor(this.host.session), this.host);
  }

  private checkOnHost(): void {
    if (this.liveness.isQuiet) this.ping();
    if (!this.isUp) {
      if (this.host) this.sayHello();
      this.options.transport.seek?.();
    }
    this.onTimer();
  }

  private requestSnapshot(): void {
    this.request.within(backoff(this.requests));
    this.requests++;
    if (this.host) {
      this.tell((session) => ({ type: 'resync', session }));
    } else {
      this.sayHello();
      this.options.transport.seek?.();
    }
    this.onTimer();
  }

  private leave(): void {
    const { host } = this;
    if (host) this.wire.send({ type: 'leave', session: host.session }, host);
    this.forgetHost();
  }

  private forgetHost(): void {
    if (!this.host) return;
    this.host = undefined;
    this.options.observer.peers([]);
  }
}
