import type { Clock } from '../clock';
import type { Election } from '../election/election';
import { Job } from '../job';
import type { BodyOf, Position } from '../protocol/messages';
import type { Wire } from '../protocol/wire';
import { encode } from '../values/encode';
import type { Mirror } from './mirror';

/*
 * The winner of an election may be a patch behind, yet nothing that another child has seen may be
 * lost, and no child may go on hearing the old host once the new one has its state.
 *
 * 1. The winner gives the old host's last words a moment to arrive, then stops following it.
 * 2. It sends `recall` with its position. Each child stops following the old host too, and answers
 *    with `handover`, which has its state if that is further on.
 * 3. When each candidate that is still alive has answered, the winner has the latest state.
 */

/** Only a crash takes this long: a host that closes says `bye`. */
const LAST_WORDS_MS = 50;
const ROUND_MS = 200;

/** A tab that hangs, on `alert()` for one, must not keep all the others without a host. */
const MAX_ROUNDS = 15;

function isAhead(a: Position, b: Position): boolean {
  return a.term > b.term || (a.term === b.term && a.seq > b.seq);
}

/** Every other child's side of the steps above. */
export function answerRecall(
  recall: Position,
  { position, state }: Mirror,
  clones: boolean,
): BodyOf<'handover'> {
  const latest = isAhead(position, recall) && { state: encode(state, clones) };
  return { type: 'handover', ...position, ...latest };
}

export interface SuccessionOptions {
  readonly clock: Clock;
  readonly wire: Wire;
  readonly mirror: Mirror;
  readonly election: Election;
  readonly leaveHost: () => void;
  readonly done: () => void;
}

/** The winner's side of the steps above. */
export class Succession {
  private readonly round: Job;
  private readonly answered = new Set<string>();
  private waiting?: readonly string[];
  private rounds = 0;
  private over = false;

  constructor(private readonly options: SuccessionOptions) {
    this.round = new Job(options.clock, () => this.recall());
    this.round.within(LAST_WORDS_MS);
  }

  get isRecalling(): boolean {
    return this.rounds > 0;
  }

  /** There is no old host to wait for. */
  hurry(): void {
    if (!this.isRecalling) this.round.soon();
  }

  take({ term, seq, state }: BodyOf<'handover'>, from: string): void {
    const { mirror } = this.options;
    if (state && isAhead({ term, seq }, mirror.position)) mirror.restart({ term, seq }, state);
    this.answered.add(from);
    this.finishIfAnswered();
  }

  cancel(): void {
    this.over = true;
    this.round.cancel();
  }

  private recall(): void {
    const { wire, mirror, election, leaveHost, done } = this.options;
    if (this.rounds++ === MAX_ROUNDS) return done();
    this.round.within(ROUND_MS);
    if (this.rounds === 1) leaveHost();
    wire.broadcast({ type: 'recall', ...mirror.position });
    election.waiting((addresses) => {
      this.waiting = addresses;
      this.finishIfAnswered();
    });
  }

  private finishIfAnswered(): void {
    const { wire, done } = this.options;
    const isSettled = (address: string): boolean =>
      address === wire.address || this.answered.has(address);
    if (!this.over && this.waiting?.every(isSettled)) done();
  }
}
