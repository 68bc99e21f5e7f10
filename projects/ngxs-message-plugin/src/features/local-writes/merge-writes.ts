import { inject } from '@angular/core';
import {
  type Outcome,
  type Peer,
  toSyncError,
  withSlicesOf,
  WRITE,
  WriteMerger,
} from '../../../core';
import { CHILD_SIDE } from '../../child';
import {
  ConnectionState,
  KnownActions,
  LOCAL_FIELDS,
  Locality,
  SETTINGS,
  TRANSPORT,
  TYPES,
} from '../../context';
import { HOST_SIDE } from '../../host';
import { ActionFeed, matcherOf, Ngxs } from '../../ngxs';
import type { LocalWritesOptions, MirroredEvent } from './options';
import { injectResetsOf } from './resets';

/** Dispatched after each merge, so that a storage plugin saves the state and devtools show it. */
const MERGED = '[Message plugin] Merged write';

/** The default rule is the same for every slice, and holds in a host that shares none. */
const ANY_SLICE = '';

/** The host's side of local writes: ties a `WriteMerger` to the store. */
export function mergeWrites(allowWrite: LocalWritesOptions['allowWrite']): void {
  const { host, store, rules, admission } = inject(HOST_SIDE);
  const ngxs = inject(Ngxs);
  const feed = inject(ActionFeed);
  const locality = inject(Locality);
  const knownActions = inject(KnownActions);
  const { isInProcess } = inject(TRANSPORT);
  const isMirrored = matcherOf(inject(SETTINGS).mirrorActions);
  const connection = inject(ConnectionState);
  const localFields = inject(LOCAL_FIELDS);
  const resetsOf = injectResetsOf();
  const types = inject(TYPES);
  // A tab that takes over goes on from the state that it had as a child.
  const mirror = inject(CHILD_SIDE, { optional: true })?.forwarder.child.follower.mirror;

  function allows(slice: string, peer: Peer): boolean {
    if (slice !== ANY_SLICE && locality.isLocalSlice(slice)) return false;
    if (!allowWrite) return admission.isTrusted(peer) && (!!peer.origin || !!isInProcess);
    return admission.passes('allowWrite', 'write', () => allowWrite(slice, peer));
  }

  function announce({ type, fields, status, error }: MirroredEvent, sender: Peer): void {
    if (typeof type !== 'string' || !isMirrored(type)) return;
    const action = knownActions.restore({ type, fields });
    if (!admission.allows(action, sender)) return;
    const outcome: Outcome =
      status === 'failed'
        ? { status, error }
        : { status: status === 'done' ? status : 'cancelled' };
    feed.show(action, outcome);
    host.mirror(
      { type, fields },
      outcome,
      (peer) => peer !== sender && admission.allows(action, peer),
    );
  }

  const merger = new WriteMerger({
    progress: mirror?.progress ?? new Map<string, number>(),
    generations: mirror?.generations ?? new Map<string, number>(),
    types,
    state: () => store.state(),
    defaults: () => store.defaults(),
    viewFor: (peer, state) => host.viewFor(peer, state),
    knownSlices: () => [
      ...(allowWrite ? [] : [ANY_SLICE]),
      ...Object.keys({ ...ngxs.state.defaults, ...ngxs.state.current }),
      ...locality.listed,
    ],
    allows,
    commit(state, slices, resets) {
      for (const slice of slices) rules.held.add(slice);
      const { current, defaults } = ngxs.state;
      ngxs.state.replace(localFields.addTo(state, withSlicesOf(defaults, resets, current)));
      const action = { type: MERGED, slices };
      feed.hidden.add(action);
      ngxs.announce(action);
    },
    announce: (event, peer) => announce(event as MirroredEvent, peer),
  });

  ngxs.state.onWrite((write) => {
    if (connection.isHost) merger.noteResets(resetsOf(write));
  });
  locality.addActions(MERGED);
  store.writes = merger;
  store.ownRunners.set(WRITE, ({ fields }, peer) => {
    try {
      return merger.merge(fields, peer);
    } catch (cause) {
      return {
        status: 'refused',
        error: toSyncError(cause, 'malformed', 'The host cannot merge a write'),
      };
    }
  });
}
