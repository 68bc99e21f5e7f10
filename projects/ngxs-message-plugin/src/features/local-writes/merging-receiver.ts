import { inject } from '@angular/core';
import {
  GenerationTracker,
  type MergedWrite,
  type Outcome,
  type Peer,
  resetsSlice,
  type SettleRequest,
  toSyncError,
  type WireAction,
  withSlicesOf,
  WriteMerger,
} from '../../../core';
import {
  injectLazily,
  KnownActions,
  LEDGER,
  LOCAL_FIELDS,
  Locality,
  SETTINGS,
  TRANSPORT,
  TYPES,
} from '../../context';
import { HOST_SIDE, type WriteReceiver } from '../../host';
import { ActionFeed, matcherOf, Ngxs } from '../../ngxs';
import type { LocalWritesOptions, MirroredEvent } from './options';

/** Dispatched after each merge, so that a storage plugin saves the state and devtools show it. */
const MERGED = '[Message plugin] Merged write';

/** The default rule is the same for every slice, and holds in a host that shares none. */
const ANY_SLICE = '';

/** The host's side of local writes: ties a `WriteMerger` to the store. */
export class MergingReceiver implements WriteReceiver {
  private readonly side = injectLazily(HOST_SIDE);
  private readonly transport = injectLazily(TRANSPORT);
  private readonly ngxs = inject(Ngxs);
  private readonly feed = inject(ActionFeed);
  private readonly locality = inject(Locality);
  private readonly localFields = inject(LOCAL_FIELDS);
  private readonly knownActions = inject(KnownActions);
  private readonly isMirrored = matcherOf(inject(SETTINGS).mirrorActions);

  private readonly merger = new WriteMerger({
    types: inject(TYPES),
    generations: inject(GenerationTracker),
    ledger: inject(LEDGER),
    state: () => this.localFields.omitFrom(this.ngxs.state.current),
    defaults: () => this.localFields.omitFrom(this.ngxs.state.defaults),
    viewFor: (peer, state) => this.side().host.viewFor(peer, state),
    knownSlices: () => this.knownSlices(),
    isLocal: (slice) => this.locality.isLocalSlice(slice),
    allows: (slice, peer) => this.allows(slice, peer),
    commit: (merged) => this.commit(merged),
    announce: (event, peer) => this.announce(event as MirroredEvent, peer),
  });

  constructor(private readonly allowWrite: LocalWritesOptions['allowWrite']) {
    this.locality.addActions(MERGED);
  }

  mayWrite(peer: Peer): boolean {
    return this.merger.mayWriteAny(peer);
  }

  merge(entry: WireAction, peer: Peer, settle: SettleRequest): void {
    settle(...this.tryToMerge(entry, peer));
  }

  private tryToMerge(entry: WireAction, peer: Peer): Parameters<SettleRequest> {
    try {
      return this.merger.merge(entry, peer);
    } catch (cause) {
      const error = toSyncError(cause, 'malformed', 'The host cannot merge a write');
      return [{ status: 'refused', error }];
    }
  }

  private knownSlices(): string[] {
    const { defaults, current } = this.ngxs.state;
    const named = [...Object.keys({ ...defaults, ...current }), ...this.locality.listed];
    return this.allowWrite ? named : [ANY_SLICE, ...named];
  }

  private allows(slice: string, peer: Peer): boolean {
    const { allowWrite } = this;
    const { admission } = this.side();
    if (slice !== ANY_SLICE && this.locality.isLocalSlice(slice)) return false;
    if (allowWrite) return admission.passes('allowWrite', 'write', () => allowWrite(slice, peer));
    return admission.isTrusted(peer) && (!!peer.origin || !!this.transport().isInProcess);
  }

  private commit({ state: merged, changed: slices, reset, peer }: MergedWrite): void {
    const { state } = this.ngxs;
    this.side().hold(slices);
    this.side().afterReset(reset, peer);
    const ended = Object.keys(merged).filter(
      (slice) => resetsSlice(reset, slice) && !this.locality.isLocalSlice(slice),
    );
    const own = withSlicesOf(state.defaults, ended, state.current);
    state.replace(this.localFields.addTo(merged, own));
    const action = { type: MERGED, slices };
    this.feed.hidden.add(action);
    this.ngxs.announce(action);
  }

  private announce({ type, fields, status, error }: MirroredEvent, sender: Peer): void {
    if (typeof type !== 'string' || !this.isMirrored(type)) return;
    const { host, admission } = this.side();
    const action = this.knownActions.restore({ type, fields });
    if (!admission.allows(action, sender)) return;
    const outcome: Outcome =
      status === 'failed'
        ? { status, error }
        : { status: status === 'done' ? status : 'cancelled' };
    this.feed.show(action, outcome);
    host.mirror(
      { type, fields },
      outcome,
      (peer) => peer !== sender && admission.allows(action, peer),
    );
  }
}
