import type { Stop } from '../clock';
import type { Endpoint, Outcome, PlainAction, State } from '../protocol/endpoint';
import {
  EVERYONE,
  type Message,
  PROTOCOL_VERSION,
  type ProtocolMessage,
} from '../protocol/messages';
import type { Peer } from '../protocol/transport';
import { type Address, Wire } from '../protocol/wire';
import type { SyncError } from '../sync-error';
import { ActionRunner, type ActionStore } from './action-runner';
import { ChildRequests } from './child-requests';
import { Pacer, type PacerOptions } from './pacer';
import { Publisher, type PublisherOptions, type WriteLog } from './publisher';
import { watchForRivals } from './rivals';
import type { Session } from './session';
import { Sessions } from './sessions';

export interface HostStore extends ActionStore {
  state(): State;
  defaults?(): State;
  readonly writes?: WriteLog;
  /** Resolves once the present state is in the storage, if there is one. */
  save?(): Promise<void>;
  watch(onChange: () => void): Stop;
}

export interface HostOptions extends PacerOptions, PublisherOptions {
  readonly store: HostStore;
  readonly origin?: string;
}

const MAX_PARTING_SNAPSHOTS = 8;

/** Owns the state: publishes it to the children, and runs their actions. */
export class Host implements Endpoint {
  /** The last moment at which the state is still this host's. */
  onStop?: () => void;
  private readonly wire: Wire;
  private readonly publisher: Publisher;
  private readonly sessions: Sessions;
  private readonly runner: ActionRunner;
  private readonly pacer: Pacer;
  private readonly requests: ChildRequests;
  private readonly meetRival: ReturnType<typeof watchForRivals>;
  private term = 1;
  private unwatch?: Stop;

  constructor(private readonly options: HostOptions) {
    const { observer, clock, store, origin } = options;
    const wire = (this.wire = new Wire(options));
    const publisher = (this.publisher = new Publisher(wire, options));
    const sessions = (this.sessions = new Sessions(publisher, (peers) => observer.peers(peers)));
    const pacer = (this.pacer = new Pacer(publisher, sessions, options, () =>
      runner.sendWaiting(),
    ));
    const runner = (this.runner = new ActionRunner({ store, origin, wire, sessions, pacer }));
    const term = (): number => this.term;
    this.requests = new ChildRequests({ clock, wire, sessions, publisher, pacer, runner, term });
    this.meetRival = watchForRivals(wire);
  }

  /** @param slices those that earlier hosts have sent */
  start(term = 1, slices: Iterable<string> = []): void {
    if (this.wire.isOpen) return;
    this.term = term;
    this.publisher.inherit(slices);
    this.wire.open({
      message: (message, link) => this.receive(message, { id: message.from, link }),
      mismatch: (message, error, link) => this.answerOtherVersion(message, error, link),
      alive: (link) => this.withSession(link, (session) => this.sessions.heardFrom(session)),
      changed: (link) => this.withSession(link, (session) => this.requests.reconsider(session)),
      paused: (link) => this.withSession(link, (session) => this.sessions.markAbsent(session)),
      unlinked: (link) => this.withSession(link, (session) => this.sessions.close(session)),
    });
    this.unwatch = this.options.store.watch(() => this.pacer.stateChanged());
    this.options.observer.status('synced');
    this.pacer.start();
  }

  stop(): void {
    if (!this.wire.isOpen) return;
    this.onStop?.();
    this.unwatch?.();
    this.pacer.stop();
    this.catchUpAbsent();
    this.wire.broadcast({ type: 'bye' });
    this.wire.close();
    this.sessions.clear();
    // A parting snapshot must not be what a child gets when this tab is the host again.
    this.publisher.interrupt();
    this.options.observer.status('disconnected');
  }

  refresh(): void {
    this.wire.revive();
    this.publisher.interrupt();
  }

  async flush(): Promise<void> {
    if (this.wire.isOpen) this.pacer.flush.now();
    await this.options.store.save?.();
  }

  /** Shows an action that has ended here to the children that `hears` picks, after its effects. */
  mirror(action: PlainAction, outcome: Outcome, hears: (peer: Peer) => boolean): void {
    this.runner.mirror(action, outcome, hears);
  }

  /** What a peer may see of a state. On a shared channel that is the same for all. */
  viewFor(peer?: Peer, state = this.options.store.state()): State {
    return this.publisher.viewFor(state, peer);
  }

  /** A tab that hangs gets no patches if no other is there, yet it may be the next host. */
  private catchUpAbsent(): void {
    if (this.options.transport.linked || this.sessions.anyPresent) return;
    for (const session of this.sessions.all.slice(-MAX_PARTING_SNAPSHOTS)) {
      this.requests.sendSnapshot(session);
    }
  }

  private withSession(link: Peer, act: (session: Session) => void): void {
    const session = this.sessions.at({ id: link.id, link });
    if (session) act(session);
  }

  /**
   * Any answer tells the sender which version this host is. A host gets one too, as its tab may have
   * been elected before its `hello` was answered. An answer is addressed, so it is not answered in turn.
   */
  private answerOtherVersion(heard: Message, { code, message }: SyncError, link?: Peer): void {
    const { type, from, to = EVERYONE, ngxsMessage } = heard;
    if (type !== 'hello' && (type !== 'heartbeat' || to !== EVERYONE)) return;
    // Only a refusal stops a child that speaks this protocol and knows of no `appVersion`.
    this.wire.send(
      ngxsMessage === PROTOCOL_VERSION
        ? { type: 'refused', code, reason: message }
        : { type: 'heartbeat', seq: 0 },
      { id: from, link },
    );
  }

  private receive(message: ProtocolMessage, sender: Address): void {
    switch (message.type) {
      case 'hello':
        return this.requests.greet(message, sender);
      case 'resync':
      case 'actions':
      case 'ping':
      case 'pong':
      case 'leave':
        return this.requests.serve(message, sender);
      case 'heartbeat':
      case 'rival':
        return this.meetRival(message.type, sender);
    }
  }
}
