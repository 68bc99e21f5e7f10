import { DestroyRef, effect, inject, Injectable, InjectionToken, untracked } from '@angular/core';
import { Action, State, type StateContext, Store } from '@ngxs/store';
import { SyncConnection } from 'ngxs-message-plugin';

export class Mark {
  static readonly type = '[Marks] Mark';
  constructor(readonly id: string) {}
}

export class Count {
  static readonly type = '[Counts] Count';
  constructor(readonly id: string) {}
}

class Collect {
  static readonly type = '[Inbox] Collect';
}

export class LogIn {
  static readonly type = '[Session] Log in';
  constructor(readonly user: string) {}
}

class LogOutByPatch {
  static readonly type = '[Session] Log out by patchState';
}

class LogOutBySet {
  static readonly type = '[Session] Log out by setState';
}

/** Hears of each run of the handler of `Count`, even one whose effects are then lost. */
export const ON_COUNT = new InjectionToken<(id: string) => void>('ON_COUNT');
/** The user whom `ngxsOnInit` logs in. */
export const RESTORED_USER = new InjectionToken<string | undefined>('RESTORED_USER');

@State<string[]>({ name: 'marks', defaults: [] })
@Injectable()
export class MarksState {
  @Action(Mark)
  mark(context: StateContext<string[]>, { id }: Mark) {
    context.setState((marks) => [...marks, id]);
  }
}

export interface Inbox {
  waiting: Record<string, true>;
  collected: string[];
}

/**
 * The merge takes a mark that is added again for the one that is there, so `marks` cannot show a repeat. Each
 * mark therefore also goes into this inbox, which the host empties. A repeat puts the mark back, to be collected twice.
 */
@State<Inbox>({ name: 'inbox', defaults: { waiting: {}, collected: [] } })
@Injectable()
class InboxState {
  private readonly store = inject(Store);
  private readonly role = inject(SyncConnection).role;

  constructor() {
    const collect = () => {
      const isEmpty = Object.keys(this.store.snapshot().inbox?.waiting ?? {}).length === 0;
      if (!isEmpty && this.role() === 'host') this.store.dispatch(new Collect());
    };
    const changes = this.store
      .select((state) => state.inbox)
      .subscribe(() => queueMicrotask(collect));
    inject(DestroyRef).onDestroy(() => changes.unsubscribe());
    effect(() => this.role() === 'host' && untracked(collect));
  }

  @Action(Mark)
  mark(context: StateContext<Inbox>, { id }: Mark) {
    context.patchState({ waiting: { ...context.getState().waiting, [id]: true } });
  }

  @Action(Collect)
  collect(context: StateContext<Inbox>) {
    const { waiting, collected } = context.getState();
    context.setState({ waiting: {}, collected: [...collected, ...Object.keys(waiting)] });
  }
}

@State<Record<string, number>>({ name: 'counts', defaults: {} })
@Injectable()
export class CountsState {
  private readonly onCount = inject(ON_COUNT, { optional: true });

  @Action(Count)
  count(context: StateContext<Record<string, number>>, { id }: Count) {
    this.onCount?.(id);
    context.patchState({ [id]: (context.getState()[id] ?? 0) + 1 });
  }
}

interface Session {
  user: string | null;
  token: string | null;
}

const NOBODY: Session = { user: null, token: null };

@State<Session>({ name: 'session', defaults: NOBODY })
@Injectable()
export class SessionState {
  private readonly restoredUser = inject(RESTORED_USER, { optional: true });

  ngxsOnInit(context: StateContext<Session>) {
    if (this.restoredUser) context.dispatch(new LogIn(this.restoredUser));
  }

  @Action(LogIn)
  logIn(context: StateContext<Session>, { user }: LogIn) {
    context.patchState({ user, token: `secret-of-${user}` });
  }

  @Action(LogOutByPatch)
  logOutByPatch(context: StateContext<Session>) {
    context.patchState({ user: null, token: null });
  }

  @Action(LogOutBySet)
  logOutBySet(context: StateContext<Session>) {
    context.setState(NOBODY);
  }
}

export const STATES = [MarksState, InboxState, CountsState, SessionState];
