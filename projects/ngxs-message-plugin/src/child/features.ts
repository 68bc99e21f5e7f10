/* What a child and its features know of each other. */

import { InjectionToken } from '@angular/core';
import type { Observable } from 'rxjs';
import type { HostUpdate, ProgressRows, State, SyncError, WriteChannel } from '../../core';
import type { Dispatch, Handler, Write } from '../ngxs';

/** A feature that lets a child change shared slices itself. */
export interface OwnWrites {
  /** Whether the host takes this window's writes, as far as is known. */
  readonly isOn: boolean;
  /** The child exists from now on. Nothing can be looked up later, while the app is being destroyed. */
  attach(): void;
  /** Whether an action runs here in whole. */
  runs(type: string): boolean;
  /** Takes note of a write, and returns whether it stands as it is. */
  take(write: Write): boolean;
  /** Takes in the host's slices, and returns those in which what is this window's own has to go. */
  receive(update: HostUpdate): readonly string[];
  /** The shared slices to show, in place of the host's with defaults for those that it lacks. */
  shown(fromHost: State, own: State): State;
  /** Sends the writes so far, ahead of whatever is sent next, or says why it cannot. */
  send(): SyncError | undefined;
  /** Drops the writes and ends the handlers, as they were for another user or room. */
  forget(): void;
  /** The child is about to stop. */
  stopping(): void;
  /** The state is this tab's own from now on. Returns which entries that state holds. */
  becomeHost(): ProgressRows;
}

/** A feature that shows a child's own value within a shared slice while actions are forwarded. */
export interface Drafts {
  /** What runs in place of the usual forwarding, for an action that is this feature's. */
  handlerOf(type: string, dispatch: Dispatch): Handler | undefined;
  overlay(fromHost: State, own: State): State;
}

/** What those features may ask of the child. */
export interface ChildSide {
  readonly channel: WriteChannel;
  /** Shows the host's state again, as something that the feature lays over it has changed. */
  refresh(): void;
  forward(action: object): Observable<unknown>;
  /** Whether even the shared handlers of an action run in this window. */
  runsHere(type: string): boolean;
}

export const OWN_WRITES = new InjectionToken<OwnWrites>('OWN_WRITES');
export const DRAFTS = new InjectionToken<Drafts>('DRAFTS');

/** The child is built from its features, so a feature has to inject this lazily. */
export const CHILD_SIDE = new InjectionToken<ChildSide>('CHILD_SIDE');
