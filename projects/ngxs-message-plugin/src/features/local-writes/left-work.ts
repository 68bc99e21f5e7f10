/*
 * What a tab leaves in localStorage as it goes, and what the host does with that.
 *
 *   Note           Holds                               Is left
 *   `LogNotes`     the tab's entries                   with the default storage
 *   `NotedLogout`  the names of what the tab has reset with any storage, or none
 *   `OpenTabs`     nothing; it says that a tab is open with no storage
 *
 * The same entries travel to the other tabs in the tab's last message. Whichever copy comes first counts.
 */

import { DestroyRef, inject } from '@angular/core';
import {
  backoff,
  forked,
  GenerationTracker,
  Job,
  type KnownState,
  type Peer,
  withEntries,
  type WireAction,
} from '../../../core';
import {
  ConnectionState,
  injectLazily,
  LOCAL_FIELDS,
  Locality,
  outsideAngularClock,
  STATE_KEEPER,
  TYPES,
} from '../../context';
import type { RoleWatcher } from '../../election';
import { HOST_SIDE } from '../../host';
import { Ngxs } from '../../ngxs';
import { LocalWriter } from './local-writer';
import { LogNotes } from './log-notes';
import { injectLogoutNote, type NotedLogout } from './logout-note';
import { asNotedLogout, carryOut } from './noted-logout';
import { OpenTabs } from './open-tabs';

const TAB_THAT_LEFT: Peer = { id: 'left' };

/** How long a host waits for the tab's last message, which has all that the tab wrote, before it acts on a note. */
const MESSAGE_GRACE_MS = 250;

const LONGEST_RETRY_MS = 30_000;

export class LeftWork implements RoleWatcher {
  private readonly ownWrites = inject(LocalWriter);
  private readonly keeper = inject(STATE_KEEPER);
  private readonly side = injectLazily(HOST_SIDE);
  private readonly state = inject(Ngxs).state;
  private readonly types = inject(TYPES);
  private readonly locality = inject(Locality);
  private readonly localFields = inject(LOCAL_FIELDS);
  private readonly connection = inject(ConnectionState);
  private readonly generations = inject(GenerationTracker);
  private readonly openTabs = inject<OpenTabs | null>(OpenTabs);
  private readonly logoutNote = injectLogoutNote();
  private readonly logNotes = this.keeper?.logStorage && new LogNotes(this.keeper.logStorage);
  private readonly reading = new Job(outsideAngularClock(), () => this.readNotes());
  private failedSaves = 0;

  constructor() {
    const readSoon = (): void => this.reading.within(MESSAGE_GRACE_MS);
    const stopWatchingLogs = this.keeper?.logStorage?.notes.watch(readSoon);
    const stopWatchingLogouts = this.logoutNote.watch(() => {
      if (asNotedLogout(this.logoutNote.read())?.isSent) readSoon();
      else this.readNotes();
    });
    inject(DestroyRef).onDestroy(() => {
      stopWatchingLogs?.();
      stopWatchingLogouts();
      this.reading.cancel();
    });
  }

  leavingAsChild(isSent: boolean): void {
    const { writer } = this.ownWrites;
    this.openTabs?.leave();
    writer.send();
    this.logNotes?.leave(writer);

    const logout = writer.pendingLogout;
    if (!logout) return;
    const stamp = { ...logout.stamp, users: undefined };
    const origin = { ...stamp, writer: writer.name, number: logout.number, isSent };
    this.logoutNote.write({ ...writer.pendingReset, ...origin } satisfies NotedLogout);
  }

  leavingAsHost(): void {
    if (this.connection.hasPeers) this.openTabs?.leave();
    else this.openTabs?.clear();
    const unsaved = this.keeper?.unsavedReset;
    if (!unsaved) return;
    const { reset, seen } = unsaved;
    this.logoutNote.write({ ...reset, seen, isSent: true } satisfies NotedLogout);
  }

  queued(): void {
    this.openTabs?.enter();
  }

  becameHost(isAlone: boolean): void {
    if (isAlone) this.openTabs?.clear();
    this.openTabs?.enter();
    this.readNotes();
  }

  withLeftWork(known: KnownState, entries: readonly WireAction[]): KnownState {
    const { types } = this;
    const defaults = this.localFields.omitFrom(this.state.defaults);
    const all = [...entries, ...(this.logNotes?.find().entries ?? [])];
    const context = { generations: this.generations, defaults, types };
    return this.withNotedLogout(withEntries(known, all, context));
  }

  withNotedLogout(known: KnownState): KnownState {
    const { state, history } = known;
    const defaults = this.localFields.omitFrom(this.state.defaults);
    const generations = forked(this.generations, history.generations);
    const isShared = (slice: string): boolean => !this.locality.isLocalSlice(slice);
    const note = asNotedLogout(this.logoutNote.read());
    const finder = { state, defaults, generations, isShared, progress: history.progress };
    const after = note && carryOut(note, finder);
    if (!after) return known;
    return { state: after.state, history: { ...history, generations: generations.current } };
  }

  /** Does nothing in a child. */
  private readNotes(): void {
    if (!this.connection.isHost || this.connection.isClosing) return;
    this.mergeNotedEntries();
    this.carryOutNotedLogout();
  }

  private mergeNotedEntries(): void {
    const { keeper, logNotes } = this;
    if (!keeper?.logStorage?.notes.all().length || !logNotes) return;
    // An edit of a stored row would find no such row in the defaults.
    if (!keeper.isLoaded) return this.retryLater();
    const found = logNotes.find();
    this.side().host.mergeLeftEntries(found.entries);
    keeper.save().then(
      () => found.remove(),
      () => this.retryLater(),
    );
  }

  private retryLater(): void {
    if (this.connection.isClosing) return;
    this.reading.within(backoff(this.failedSaves, MESSAGE_GRACE_MS, LONGEST_RETRY_MS));
    this.failedSaves++;
  }

  private carryOutNotedLogout(): void {
    const note = asNotedLogout(this.logoutNote.read());
    if (!note) return;
    this.logoutNote.remove();
    const { generations } = this;
    const { current: state, defaults } = this.state;
    const { progress } = this.side();
    const isShared = (slice: string): boolean => !this.locality.isLocalSlice(slice);
    const after = carryOut(note, { state, defaults, generations, isShared, progress });
    if (!after) return;
    this.side().afterReset(after.reset, TAB_THAT_LEFT);
    this.state.replace(after.state);
  }
}
