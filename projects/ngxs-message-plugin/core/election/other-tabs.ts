/*
 * A host that shows `confirm()`, or that is paused in a debugger, keeps its role and answers nothing. A new
 * tab then asks the other tabs. Each answers with the host's last state, if it has that, and with the
 * entries of its log, since a logout may be among those.
 */

import type { Child } from '../child/child';
import { stateFieldsOf } from '../child/handover';
import { Mirror } from '../child/mirror';
import type { State } from '../protocol/endpoint';
import type { StateHistory } from '../protocol/history';
import type { BodyOf, WireAction } from '../protocol/messages';
import type { Address } from '../protocol/wire';
import { toSyncError } from '../sync-error';
import { takeIfAhead } from './takeover';

/** A state that some host has had. */
export interface KnownState {
  readonly state: State;
  readonly history: StateHistory;
}

/** What the other tabs have answered so far. */
export interface Answers {
  readonly latest?: KnownState;
  readonly entries: readonly WireAction[];
}

export class OtherTabs {
  private inquiry?: {
    readonly mirror: Mirror;
    entries: WireAction[];
    onAnswer(answers: Answers): void;
  };

  constructor(private readonly child: Child) {}

  /** Returns a function that ends the inquiry, and lets go of its answers. */
  ask(onAnswer: (answers: Answers) => void): () => void {
    const { codec, follower } = this.child;
    this.inquiry = { mirror: new Mirror(codec), entries: [], onAnswer };
    follower.link.sayHello({ asksTabs: true });
    return () => {
      this.inquiry = undefined;
    };
  }

  answer(asker: Address): void {
    const { mirror, wire } = this.child.follower;
    try {
      const state = mirror.hasState && stateFieldsOf(mirror, wire);
      const entries = this.child.log.unconfirmed?.encoded() ?? [];
      wire.send({ type: 'handover', ...mirror.position, ...state, entries }, asker);
    } catch (cause) {
      wire.report(toSyncError(cause, 'limit', 'A new tab cannot be given the state'));
    }
  }

  take(answer: BodyOf<'handover'>): void {
    const { inquiry } = this;
    if (!inquiry) return;
    const { mirror, entries } = inquiry;
    takeIfAhead(mirror, answer);
    entries.push(...(answer.entries ?? []));
    const latest = mirror.hasState ? { state: mirror.state, history: mirror.history } : undefined;
    inquiry.onAnswer({ latest, entries });
  }
}
