import {
  Child,
  type ChildRequest,
  GenerationTracker,
  Host,
  type HostUpdate,
  Ledger,
  type Outcome,
  type Peer,
  type SettleRequest,
  type Stamp,
  type StorageStatus,
  type SyncError,
  type SyncStatus,
  userHasChanged,
  type WriteMerger,
} from '../core';
import type { ChildOptions } from '../core/child/child';
import type { HostOptions } from '../core/host/host';
import { Network } from './network';
import { VirtualClock } from './virtual-clock';

class Observed {
  status?: SyncStatus;
  peers: readonly Peer[] = [];
  readonly errors: SyncError[] = [];
  readonly observer = {
    status: (status: SyncStatus) => void (this.status = status),
    peers: (peers: readonly Peer[]) => void (this.peers = peers),
    error: (error: SyncError) => void this.errors.push(error),
  };
}

/** A host over the simplest possible store. */
export class TestHost extends Observed {
  readonly endpoint: Host;
  readonly ran: any[] = [];
  readonly orphans: unknown[] = [];
  handle: (fields: any, settle: (outcome: Outcome) => void, stamp?: Stamp) => void = (
    fields,
    settle,
  ) => {
    if (fields.set) this.set(fields.set);
    if (!fields.hang) settle({ status: 'done' });
  };
  readonly ledger: Ledger;
  merger?: Pick<WriteMerger, 'merge' | 'mayWriteAny'>;
  storageStatus?: StorageStatus;
  save?: () => Promise<void>;
  readonly generations: GenerationTracker;
  private onChange?: () => void;

  constructor(
    readonly name: string,
    public state: any,
    options: Pick<HostOptions, 'clock' | 'transport'> & Partial<HostOptions>,
  ) {
    super();
    this.ledger = options.ledger ?? new Ledger();
    this.generations = options.generations ?? new GenerationTracker();
    this.endpoint = new Host({
      generations: this.generations,
      ledger: this.ledger,
      debounce: 100,
      observer: this.observer,
      store: {
        state: () => this.state,
        storageStatus: () => this.storageStatus,
        watch: (onChange) => {
          this.onChange = onChange;
          return () => (this.onChange = undefined);
        },
        mayWrite: (peer) => this.merger?.mayWriteAny(peer),
        run: (request, peer, settle) => this.run(request, peer, settle),
        orphaned: (error) => this.orphans.push(error),
      },
      ...options,
    });
  }

  run(request: ChildRequest, peer: Peer, settle: SettleRequest) {
    if (request.kind === 'write') return settle(...this.merger!.merge(request.encoded, peer));
    if (request.kind === 'flush') return this.flush(settle);
    if (this.generations.isForAnotherUser(request.stamp, this.state)) {
      return settle({ status: 'refused', error: userHasChanged() } as any);
    }
    this.ran.push(request.action.fields);
    this.handle(request.action.fields, settle, request.stamp);
  }

  private flush(settle: SettleRequest) {
    if (!this.save) return settle({ status: 'done' });
    this.save().then(
      () => settle({ status: 'done' }),
      (error: SyncError) => settle({ status: 'failed', error }),
    );
  }

  set(slices: object) {
    this.state = { ...this.state, ...slices };
    this.onChange?.();
  }
}

export class TestChild extends Observed {
  readonly endpoint: Child;
  readonly generations: GenerationTracker;
  state: any;
  onWrite?: (state: any, update: HostUpdate) => void;
  onStop?: () => void;

  constructor(
    readonly name: string,
    options: Pick<HostOptions, 'clock' | 'transport'> & Partial<ChildOptions>,
  ) {
    super();
    const write = (update: HostUpdate) => {
      this.state = update.state;
      this.onWrite?.(update.state, update);
    };
    this.generations = options.generations ?? new GenerationTracker();
    this.endpoint = new Child({
      generations: this.generations,
      dispatchTimeout: 10_000,
      observer: this.observer,
      store: { write, stopping: () => this.onStop?.() },
      ...options,
    });
  }

  /** The returned object fills in when the dispatch settles. */
  dispatch(fields: Record<string, unknown> = {}) {
    const result: { status?: string; error?: any } = {};
    this.endpoint.dispatch({ type: 'Test', fields }, (outcome) => Object.assign(result, outcome));
    return result;
  }
}

/** Real hosts and children, on a virtual clock and an in-memory network. */
export class World {
  readonly clock = new VirtualClock();
  readonly network: Network;
  private count = 0;

  constructor(linked = false) {
    this.network = new Network(this.clock, linked);
  }

  host(state: object, options: Partial<HostOptions> = {}) {
    const name = `host${this.count++}`;
    const transport = this.network.connect({ id: name });
    const host = new TestHost(name, state, { clock: this.clock, transport, ...options });
    host.endpoint.start();
    return host;
  }

  child({ origin, ...options }: Partial<ChildOptions> & { origin?: string } = {}) {
    const name = `child${this.count++}`;
    const transport = this.network.connect({ id: name, origin });
    const child = new TestChild(name, { clock: this.clock, transport, ...options });
    child.endpoint.start();
    return child;
  }

  crash({ name, endpoint }: TestHost | TestChild) {
    this.network.unplug(name);
    endpoint.stop();
  }

  /** Loses the messages that match, until the returned function is called. */
  drop(matches: (type: string, from: string, to: string) => boolean = () => true) {
    const { route } = this.network;
    this.network.route = (from, to, message) =>
      matches(message.type, from, to) ? [] : route(from, to, message);
    return () => void (this.network.route = route);
  }
}

/** A host and a child that are in sync, with an empty log. */
export function connected(
  state: object = { count: 0 },
  options: Partial<HostOptions> & { linked?: boolean; dispatchTimeout?: number } = {},
) {
  const { linked, dispatchTimeout = 10_000, ...hostOptions } = options;
  const world = new World(linked);
  const host = world.host(state, hostOptions);
  const child = world.child({ dispatchTimeout });
  world.clock.advance(300);
  world.network.log.length = 0;
  return { world, host, child, clock: world.clock, network: world.network };
}
