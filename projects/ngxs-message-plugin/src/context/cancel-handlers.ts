import { inject } from '@angular/core';
import { type Peer, SyncError } from '../../core';
import { Ngxs } from '../ngxs';
import { ConnectionState } from './connection-state';
import { Locality } from './locality';

/** @param sender the window that forwarded the handler's action, if one did */
type IsEnded = (slice: string, sender?: Peer) => boolean;

/** Returns a function that cancels the handlers of shared slices whose generation another window has ended. */
export function injectHandlerCancelling(): (isEnded: IsEnded) => void {
  const { running } = inject(Ngxs);
  const locality = inject(Locality);
  const connection = inject(ConnectionState);

  function report(slice: string, type: string): void {
    const cause = 'another window has reset that state, or changed the user';
    const message = `What the handler of "${type}" still does to ${slice} is lost: ${cause}.`;
    connection.observer.error(new SyncError('conflict', message, { path: slice }));
  }

  return (isEnded) =>
    running.cancel({
      picks: (slice, sender) => !locality.isLocalSlice(slice) && isEnded(slice, sender),
      onLateCall: report,
    });
}
