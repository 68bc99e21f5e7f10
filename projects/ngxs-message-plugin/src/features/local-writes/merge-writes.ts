import { inject } from '@angular/core';
import {
  type Outcome,
  type Peer,
  type Progress,
  toSyncError,
  WRITE,
  WriteMerger,
} from '../../../core';
import { CHILD_SIDE } from '../../child';
import { KnownActions, Locality, SETTINGS, TRANSPORT, TYPES } from '../../context';
import { HOST_SIDE } from '../../host';
import { ActionFeed, matcherOf, Ngxs } from '../../ngxs';
import type { LocalWritesOptions, MirroredEvent } from './options';

/** Dispatched after each merge, so that a storage plugin saves the state and devtools show it. */
const MERGED = '[Message plugin] Merged write';

/** The host's side of local writes: ties a `WriteMerger` to the store. */
export function mergeWrites(allowWrite: LocalWritesOptions['allowWrite']): void {
  const { host, store, rules, admission } = inject(HOST_SIDE);
  const ngxs = inject(Ngxs);
  const feed = inject(ActionFeed);
  const locality = inject(Locality);
  const knownActions = inject(KnownActions);
  const { isInProcess } = inject(TRANSPORT);
  const isMirrored = matcherOf(inject(SETTINGS).mirrorActions);
  // A tab that takes over goes on from the progress of the state that it had as a child.
  const progress: Progress =
    inject(CHILD_SIDE, { optional: true })?.forwarder.child.follower.mirror.progress ??
    new Map<string, number>();

  function allows(slice: string, peer: Peer): boolean {
    if (locality.isLocalSlice(slice)) return false;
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
    progress,
    types: inject(TYPES),
    state: () => ngxs.state.current,
    defaults: () => ngxs.state.defaults,
    viewFor: (peer, state) => host.viewFor(peer, state),
    // The default rule holds for any name, also in a host that has no shared state of its own yet.
    knownSlices: () => [
      ...(allowWrite ? [] : ['']),
      ...Object.keys({ ...ngxs.state.defaults, ...ngxs.state.current }),
      ...locality.listed,
    ],
    allows,
    commit(state, slices) {
      for (const slice of slices) rules.held.add(slice);
      ngxs.state.replace(state);
      const action = { type: MERGED, slices };
      feed.hidden.add(action);
      ngxs.announce(action);
    },
    announce: (event, peer) => announce(event as MirroredEvent, peer),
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
