import { inject, untracked } from '@angular/core';
import {
  type Inheritance,
  type RoleListener,
  type State,
  SyncError,
  type Unsent,
} from '../../core';
import { ChildRules, NgxsChildStore } from '../child';
import { ConnectionState, Locality } from '../context';
import { HostRules, LazyLoader, NgxsHostStore } from '../host';
import { DispatchGate, Ngxs } from '../ngxs';

/** Dispatched by a tab that has taken over, so that plugins that act on actions see its state. */
const TOOK_OVER = '[Message plugin] Took over';

/** What the store has to do when an election changes this tab's role. */
export class RoleChanges implements RoleListener {
  ready!: () => void;
  /** The app may go on with its bootstrap. */
  readonly started = new Promise<void>((resolve) => (this.ready = resolve));

  private readonly ngxs = inject(Ngxs);
  private readonly connection = inject(ConnectionState);
  private readonly locality = inject(Locality);
  private readonly loader = inject(LazyLoader);
  private readonly childStore = inject(NgxsChildStore);
  private readonly hostStore = inject(NgxsHostStore);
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

  queued(): void {
    this.gate.open();
  }

  host({ state, history }: Inheritance, unsent: readonly Unsent[]): void {
    if (state) this.childStore.write(state, history);
    const inherited = this.childStore.release();
    for (const slice of inherited) this.hostRules.held.add(slice);
    this.become('host');
    if (state) this.ngxs.announce({ type: TOOK_OVER });

    const resume = (): void => {
      if (this.connection.isClosing) return;
      for (const [action, settle] of unsent) this.hostStore.runOwn(action, settle);
      this.gate.open();
    };
    // A slice must not be without its handlers, nor a new action overtake one that waits for them.
    const { current } = this.ngxs.state;
    const isUnmanned = inherited.some(
      (key) => Object.hasOwn(current, key) && !this.ngxs.state.isLoaded(key),
    );
    const loads = (
      isUnmanned ? [this.loader.loadAll()] : unsent.map(([{ type }]) => this.loader.loadFor(type))
    ).filter((load) => !!load);
    if (loads.length === 0) return resume();
    this.gate.close();
    const report = (error: SyncError): void => this.connection.reportOnce(error);
    void Promise.all(loads.map((load) => load.catch(report))).then(resume);
  }

  /** Fails the shared handlers that are under way, as their later writes would not count. */
  steppingDown(): void {
    if (this.connection.isClosing) return;
    const { locality } = this;
    this.ngxs.running.end(
      (slice, type) => !locality.isLocalSlice(slice) && !this.childRules.runsHere(type),
      (type) => {
        const message = `Action "${type}" may or may not have run: this tab stopped being the host.`;
        return new SyncError('host-lost', message, { mayHaveRun: true });
      },
    );
  }

  /** Keeps what any child has, and nothing that only a host may. */
  steppedDown(view: State): void {
    if (this.connection.isClosing) return;
    const { current, defaults } = this.ngxs.state;
    this.become('child');
    const slices = new Set(Object.keys({ ...defaults, ...current, ...view }));
    const dropped = new Set(Object.keys(defaults).filter((key) => !Object.hasOwn(current, key)));
    this.childStore.write(view, { slices, dropped });
    this.gate.open();
  }

  private become(role: 'host' | 'child'): void {
    untracked(() => this.connection.role.set(role));
    this.ngxs.rules = role === 'host' ? this.hostRules : this.childRules;
  }
}
