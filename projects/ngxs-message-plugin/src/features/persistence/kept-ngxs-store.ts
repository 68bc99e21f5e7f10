import { inject, NgZone } from '@angular/core';
import {
  combineResets,
  endsAnything,
  type KeptStore,
  NO_GENERATIONS,
  NO_RESET,
  type Peer,
  raise,
  type Reset,
  resetsSlice,
  type Snapshot,
  type State,
  toSyncError,
  withSlicesOf,
} from '../../../core';
import { injectResetOf, type KeptHost, LOCAL_FIELDS, Locality, SETTINGS } from '../../context';
import { ActionFeed, Ngxs, type Write } from '../../ngxs';

/** Dispatched after a stored state has come in, so that devtools and other plugins see it. */
const RESTORED = '[Message plugin] Restored';

/** Stands for whichever host has stored a logout. */
const OTHER_HOST: Peer = { id: 'storage' };

/** The NGXS store, as persistence sees it. */
export class KeptNgxsStore implements KeptStore {
  /** Is set before anything is read from the storage. */
  side!: KeptHost;

  private readonly ngxs = inject(Ngxs);
  private readonly feed = inject(ActionFeed);
  private readonly zone = inject(NgZone);
  private readonly isElected = inject(SETTINGS).role === 'auto';
  private readonly locality = inject(Locality);
  private readonly localFields = inject(LOCAL_FIELDS);
  private readonly resetOf = injectResetOf();
  /** What plugins and `ngxsOnInit` have set. It gives way to a stored slice. */
  private initialised: State = {};
  /** What a tab has reset before it knew its role. There is none once the tab serves, or has disowned its store. */
  private earlyReset: Reset | undefined = NO_RESET;
  private isServing = false;

  constructor() {
    this.locality.addActions(RESTORED);
    this.ngxs.state.onWrite((write) => this.watchStartUp(write));
  }

  snapshot(): Snapshot {
    const { host, generations, progress } = this.side;
    const { position } = host;
    if (!this.earlyReset && !this.isServing) {
      return { state: this.startingState(), generations: NO_GENERATIONS, progress: [], position };
    }
    const { earlyReset = NO_RESET } = this;
    const { current, window } = generations;
    return {
      state: this.sharedOf(this.ngxs.state.current),
      generations: endsAnything(earlyReset)
        ? raise(current, earlyReset, window, Date.now())
        : current,
      progress: [...progress],
      position,
    };
  }

  take({ state, generations, progress }: Snapshot, ended: Reset): void {
    const { side, ngxs } = this;
    const { current, defaults } = ngxs.state;
    const isEnded = (slice: string): boolean => this.isShared(slice) && resetsSlice(ended, slice);
    const own = withSlicesOf(defaults, Object.keys(current).filter(isEnded), current);
    const shared = this.localFields.addTo(state, own);
    const kept = Object.entries(current).filter(
      ([slice]) => !this.isShared(slice) || Object.hasOwn(shared, slice),
    );
    this.zone.run(() => {
      side.generations.lead(generations);
      side.afterReset(ended, OTHER_HOST);
      try {
        ngxs.state.replace({ ...Object.fromEntries(kept), ...shared });
      } catch (cause) {
        throw toSyncError(cause, 'config', 'The store rejected the stored state');
      }
      side.hold(Object.keys(state));
      side.host.inherit({ progress: new Map(progress) });
      const action = { type: RESTORED };
      this.feed.hidden.add(action);
      ngxs.announce(action);
    });
  }

  defaults(): State {
    return this.sharedOf(this.ngxs.state.defaults);
  }

  startingState(): State {
    return this.sharedOf({ ...this.ngxs.state.defaults, ...this.initialised });
  }

  isShared(slice: string): boolean {
    return !this.locality.isLocalSlice(slice);
  }

  hasServed(): boolean {
    return this.isServing;
  }

  endsUser(before: State, after: State): boolean {
    return this.side.generations.endsUser(before, after);
  }

  /** Until this tab serves, it counts as having done nothing. */
  disown(): void {
    this.earlyReset = undefined;
  }

  beginServing(isLoaded: boolean): void {
    if (!isLoaded && this.earlyReset) this.side.generations.raise(this.earlyReset);
    this.earlyReset = undefined;
    this.isServing = true;
  }

  /** Whether a write is the doing of the app or a child, and may be meant for a shared slice. */
  isChange({ current, next, isInit }: Write): boolean {
    const changed = Object.keys({ ...current, ...next }).filter(
      (slice) => !Object.is(current[slice], next?.[slice]),
    );
    return !isInit && (changed.length === 0 || changed.some((slice) => this.isShared(slice)));
  }

  private watchStartUp(write: Write): void {
    const { current, next, isInit, isSynced } = write;
    if (isInit) {
      const changed = Object.keys(next ?? {}).filter(
        (slice) => !Object.is(current[slice], next[slice]),
      );
      this.initialised = withSlicesOf(next, changed, this.initialised);
    } else if (this.earlyReset && !isSynced && this.isElected) {
      this.earlyReset = combineResets(this.earlyReset, this.resetOf(write));
    }
  }

  private sharedOf(state: State): State {
    const entries = Object.entries(this.localFields.omitFrom(state));
    return Object.fromEntries(entries.filter(([slice]) => this.isShared(slice)));
  }
}
