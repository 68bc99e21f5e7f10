import { inject, untracked } from '@angular/core';
import {
  type Backlog,
  type GenerationNews,
  GenerationTracker,
  type Inheritance,
  type RoleListener,
  type State,
  SyncError,
  type TakeOver,
} from '../../core';
import { ChildRules, HostSlices, NgxsChildStore, OWN_WRITES } from '../child';
import { ConnectionState, injectLazily, LEDGER, Locality, StartUp, STATE_KEEPER } from '../context';
import { HOST_SIDE, HostRules, LazyLoader, NgxsHostStore } from '../host';
import { DispatchGate, Ngxs } from '../ngxs';
import { Fallback } from './fallback';
import { ROLE_WATCHER } from './features';
import { GenerationsNote } from './generations-note';

/** Dispatched by a tab that has taken over, so that plugins that act on actions see its state. */
const TOOK_OVER = '[Message plugin] Took over';

/** What the store has to do when an election changes this tab's role. */
export class RoleChanges implements RoleListener {
  private readonly startUp = inject(StartUp);
  private readonly ngxs = inject(Ngxs);
  private readonly connection = inject(ConnectionState);
  private readonly locality = inject(Locality);
  private readonly loader = inject(LazyLoader);
  private readonly childStore = inject(NgxsChildStore);
  private readonly hostSlices = inject(HostSlices);
  private readonly ownWrites = inject(OWN_WRITES, { optional: true });
  private readonly generations = inject(GenerationTracker);
  private readonly keeper = inject(STATE_KEEPER);
  private readonly ledger = inject(LEDGER, { optional: true });
  private readonly generationsNote = new GenerationsNote();
  private readonly fallback = new Fallback();
  private readonly watcher = inject(ROLE_WATCHER, { optional: true });
  private readonly hostStore = inject(NgxsHostStore);
  private readonly hostSide = injectLazily(HOST_SIDE);
  private readonly childRules = inject(ChildRules);
  private readonly hostRules = inject(HostRules);
  /** So that the actions of the first tab run as with no plugin. */
  private readonly gate = new DispatchGate(
    this.ngxs.dispatches,
    ({ type, action }) => this.childRules.staysHere(type) || this.hostRules.forwarded.has(action),
  );

  constructor() {
    this.locality.addActions(TOOK_OVER);
    this.become('child');
  }

  ready(): void {
    this.fallback.end();
    this.startUp.finish();
  }

  queued(): void {
    this.watcher?.queued();
    this.keeper?.skipRestore();
    this.gate.open();
  }

  elected(inheritance: Inheritance, takeOver: TakeOver): void {
    const { keeper } = this;
    if (!keeper) return void takeOver(this.generationsNote.applyTo(inheritance));
    if (this.ownWrites ?? this.hostSlices.received) keeper.disownStore();
    keeper.takeOver(inheritance, (whole) => takeOver(this.withNotedLogout(whole)), this.hostSide());
  }

  host({ state, history }: Inheritance, { unsent, carried }: Backlog, news?: GenerationNews): void {
    if (state) this.childStore.write({ state, history, news });
    const inherited = this.hostSlices.release();
    this.hostRules.hold(inherited);
    this.generations.lead();
    if (this.ownWrites) this.ledger?.inherit(this.ownWrites.becomeHost());
    if (!this.keeper) this.connection.lacksState = false;
    this.become('host');
    this.hostSide().host.mergeLeftEntries(carried);
    this.watcher?.becameHost(!state);
    if (state) this.ngxs.announce({ type: TOOK_OVER });

    const resume = (): void => {
      if (this.connection.isClosing) return;
      for (const [request, settle] of unsent) this.hostStore.runOwn(request, settle);
      this.gate.open();
    };
    // A slice must not be without its handlers, nor a new action overtake one that waits for them.
    const { current } = this.ngxs.state;
    const lacksHandlers = inherited.some(
      (key) => Object.hasOwn(current, key) && !this.ngxs.state.isLoaded(key),
    );
    const types = unsent.flatMap(([request]) =>
      request.kind === 'action' ? request.action.type : [],
    );
    const needed = lacksHandlers
      ? [this.loader.loadAll()]
      : types.map((type) => this.loader.loadFor(type));
    const loads = needed.filter((load) => !!load);
    if (loads.length === 0) return resume();
    this.gate.close();
    const report = (error: SyncError): void => this.connection.reportOnce(error);
    void Promise.all(loads.map((load) => load.catch(report))).then(resume);
  }

  leaving(hasHost: boolean): void {
    this.watcher?.leavingAsChild(hasHost);
  }

  steppingDown(): void {
    if (!this.connection.isClosing) this.failSharedHandlers();
    this.watcher?.leavingAsHost();
    if (this.keeper) this.keeper.stepDown();
    else this.generationsNote.leave();
  }

  /** Keeps what any child has, and nothing that only a host may. */
  steppedDown(view: State): void {
    if (this.connection.isClosing) return;
    const { current, defaults } = this.ngxs.state;
    this.become('child');
    const slices = new Set(Object.keys({ ...defaults, ...current, ...view }));
    const dropped = new Set(Object.keys(defaults).filter((key) => !Object.hasOwn(current, key)));
    const { progress } = this.hostSide();
    const generations = this.generations.current;
    this.generations.expectOnly(view);
    this.childStore.write({ state: view, history: { slices, dropped, progress, generations } });
    this.gate.open();
  }

  /** A new tab must not show a stored user who has logged out, not even until it has read the notes. */
  private withNotedLogout(inheritance: Inheritance): Inheritance {
    const { state, history } = inheritance;
    if (!state || this.hostSlices.received) return inheritance;
    return { ...inheritance, ...this.watcher?.withNotedLogout({ state, history }) };
  }

  /** Their later writes would not count. */
  private failSharedHandlers(): void {
    const { locality } = this;
    this.ngxs.running.end(
      (slice, type) => !locality.isLocalSlice(slice) && !this.childRules.runsHere(type),
      (type) => {
        const message = `Action "${type}" may or may not have run: this tab stopped being the host.`;
        return new SyncError('host-lost', message, { mayHaveRun: true });
      },
    );
  }

  private become(role: 'host' | 'child'): void {
    untracked(() => this.connection.role.set(role));
    this.ngxs.follow(role === 'host' ? this.hostRules : this.childRules);
  }
}
