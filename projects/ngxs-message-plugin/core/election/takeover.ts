import type { Follower, Successor } from '../child/follower';
import type { Mirror } from '../child/mirror';
import type { Clock } from '../clock';
import { Job } from '../job';
import type { State } from '../protocol/endpoint';
import type { StateHistory } from '../protocol/history';
import type { BodyOf } from '../protocol/messages';
import { isAhead, type Position } from '../protocol/position';
import type { Election } from './election';

/*
 * The winner of an election may be a patch behind, yet nothing that another child has seen may be
 * lost, and no child may go on hearing the old host once the new one has its state.
 *
 * 1. The winner gives the old host's last words a moment to arrive, then stops following it.
 * 2. It sends `recall` with its position. Each child stops following the old host too, and answers
 *    with `handover`, which has its state if that is further on.
 * 3. When each candidate that is still alive has answered, the winner has the latest state.
 *
 * A winner that closes before the others have joined it sends them a `handover` of its own.
 */

/** Only a crash takes this long: a host that closes says `bye`. */
const LAST_WORDS_MS = 50;
const ROUND_MS = 200;

/** A tab that hangs, on `alert()` for one, must not keep all the others without a host. */
const MAX_ROUNDS = 15;

/** What a new host starts from. In term 0 no tab had a state. */
export interface Inheritance {
  readonly term: number;
  readonly state?: State;
  readonly history: StateHistory;
  /** The last state that this tab has had from a host. In term 0 that was before it slept. */
  readonly last?: { readonly state: State; readonly position: Position };
}

export function takeIfAhead(mirror: Mirror, handover: BodyOf<'handover'>): void {
  const { state } = handover;
  if (state && isAhead(handover, mirror.position)) mirror.restart({ ...handover, state });
}

/** The winner's part in the steps above. */
export class Takeover implements Successor {
  isOver = false;
  /** The addresses of the other candidates, once a round has found them. */
  rivals?: readonly string[];

  private readonly round: Job;
  private readonly answered = new Set<string>();
  private rounds = 0;

  constructor(
    private readonly follower: Follower,
    private readonly election: Election,
    clock: Clock,
    private readonly done: (inheritance: Inheritance) => void,
  ) {
    this.round = new Job(clock, () => this.recall());
  }

  get isRecalling(): boolean {
    return this.rounds > 0;
  }

  start(awaitsLastWords: boolean): void {
    if (awaitsLastWords) this.round.within(LAST_WORDS_MS);
    else this.round.soon();
  }

  hostLost(): void {
    if (!this.isRecalling) this.round.soon();
  }

  cancel(): void {
    this.isOver = true;
    this.round.cancel();
  }

  take(handover: BodyOf<'handover'>, from: string): void {
    takeIfAhead(this.follower.mirror, handover);
    this.answered.add(from);
    this.finishIfAnswered();
  }

  private recall(): void {
    const { follower } = this;
    if (this.rounds === MAX_ROUNDS) return this.finish();
    this.rounds++;
    this.round.within(ROUND_MS);
    if (this.rounds === 1) follower.shutOutHost();
    follower.wire.broadcast({ type: 'recall', ...follower.mirror.position });
    this.election.waiting((addresses) => {
      this.rivals = addresses.filter((address) => address !== follower.wire.address);
      this.finishIfAnswered();
    });
  }

  private finishIfAnswered(): void {
    const hasAnswered = (address: string): boolean => this.answered.has(address);
    if (!this.isOver && this.rivals?.every(hasAnswered)) this.finish();
  }

  private finish(): void {
    const { position, lastPosition, state, history } = this.follower.mirror;
    const known = position.term > 0 ? position : lastPosition;
    this.cancel();
    this.done({
      term: position.term,
      state: position.term > 0 ? state : undefined,
      history,
      last: known && { state, position: known },
    });
  }
}
