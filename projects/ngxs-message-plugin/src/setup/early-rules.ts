import { inject } from '@angular/core';
import { combineResets, endsAnything, NO_RESET, type State } from '../../core';
import { injectResetOf } from '../context';
import { injectLogoutNote, type NotedLogout } from '../features/local-writes';
import {
  DispatchGate,
  type Handler,
  Ngxs,
  type OwnedHandler,
  type StoreRules,
  type Write,
} from '../ngxs';

/** Each write that is kept holds a whole state in memory. */
const MAX_KEPT_WRITES = 100;

/** Until the engine is here, the store works as with no plugin, and its writes are kept for the engine. */
export class EarlyRules implements StoreRules {
  /** These actions wait for the engine, unless the tab has given up on it. */
  readonly hostActions: DispatchGate;

  private readonly writes: Write[] = [];
  private readonly resetOf = injectResetOf();
  private readonly note = injectLogoutNote();
  private reset = NO_RESET;

  constructor(isHostAction: (type: string) => boolean) {
    this.hostActions = new DispatchGate(inject(Ngxs).dispatches, ({ type }) => !isHostAction(type));
  }

  write(write: Write): State {
    const last = this.writes.at(-1);
    // A write counts whatever its action was: one of the `hostActions` runs here only in a lone tab.
    const own = { ...write, cause: undefined, at: write.at ?? Date.now() };
    if (last && this.isFoldable(last) && this.isFoldable(write)) {
      this.writes[this.writes.length - 1] = { ...own, current: last.current };
    } else {
      this.writes.push(own);
    }
    this.noteLogout(write, own.at);
    return write.next;
  }

  handlers(handlers: readonly OwnedHandler[]): Handler[] {
    return handlers.map(({ run }) => run);
  }

  takeWrites(): Write[] {
    if (endsAnything(this.reset)) this.note.remove();
    return this.writes.splice(0);
  }

  /** The engine may never come. A host then learns of the logout from the note. */
  private noteLogout(write: Write, madeAt: number): void {
    const reset = this.resetOf(write);
    if (!endsAnything(reset)) return;
    this.reset = combineResets(this.reset, { madeAt, ...reset });
    this.note.write({
      ...this.reset,
      until: this.reset.madeAt,
      isSent: true,
    } satisfies NotedLogout);
  }

  /** A write of the root may be a logout, which the engine has to see by itself. */
  private isFoldable({ isInit, isOfRoot, reset }: Write): boolean {
    return !isInit && !reset && (!isOfRoot || this.writes.length >= MAX_KEPT_WRITES);
  }
}
