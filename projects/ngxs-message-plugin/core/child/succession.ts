import type { Clock } from '../clock';
import type { Election } from '../election/election';
import { firstTime } from '../first-time';
import { Job } from '../job';
import type { State } from '../protocol/endpoint';
import type { BodyOf, Position } from '../protocol/messages';
import type { Address, Wire } from '../protocol/wire';
import { toSyncError } from '../sync-error';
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

export interface SuccessionOptions {
  readonly clock: Clock;
  readonly wire: Wire;
  readonly mirror: Mirror;
  readonly clones: boolean;
  /** Shuts out the old host. */
  readonly fence: () => void;
}

/** What a new host starts from. In term 0 no tab had a state. */
export interface Legacy {
  readonly term: number;
  readonly state?: State;
}

interface Win {
  readonly election: Election;
  readonly done: (legacy: Legacy) => void;
  readonly answered: Set<string>;
  waiting?: readonly string[];
  rounds: number;
}

/** A child's part in the steps above, as the winner or as one of the others. */
export class Succession {
  private readonly round: Job;
  private readonly isNewWinner = firstTime();
  private win?: Win;

  constructor(private readonly options: SuccessionOptions) {
    this.round = new Job(options.clock, () => this.win && this.recall(this.win));
  }

  get hasWon(): boolean {
    return this.win !== undefined;
  }

  get isRecalling(): boolean {
    return !!this.win?.rounds;
  }

  begin(election: Election, done: Win['done']): void {
    this.win = { election, done, answered: new Set(), rounds: 0 };
    this.round.within(LAST_WORDS_MS);
  }

  /** There is no old host to wait for. */
  hurry(): void {
    if (this.hasWon && !this.isRecalling) this.round.soon();
  }

  cancel(): void {
    this.win = undefined;
    this.round.cancel();
  }

  answer(recall: Position, winner: Address): void {
    const { wire, mirror, clones, fence } = this.options;
    // Elections are among tabs on a shared channel. Over a link, only the host has a say.
    if (winner.link) return;
    if (this.isNewWinner(winner.id)) fence();
    const { position, state } = mirror;
    try {
      const latest = isAhead(position, recall) && { state: encode(state, clones) };
      wire.send({ type: 'handover', ...position, ...latest }, winner);
    } catch (cause) {
      wire.report(toSyncError(cause, 'limit', 'The next host cannot be given the state'));
    }
  }

  take({ term, seq, state }: BodyOf<'handover'>, from: string): void {
    const { win, options } = this;
    if (!win) return;
    const { mirror } = options;
    if (state && isAhead({ term, seq }, mirror.position)) mirror.restart({ term, seq }, state);
    win.answered.add(from);
    this.finishIfAnswered(win);
  }

  private recall(win: Win): void {
    const { wire, mirror, fence } = this.options;
    if (win.rounds++ === MAX_ROUNDS) return this.finish(win);
    this.round.within(ROUND_MS);
    if (win.rounds === 1) fence();
    wire.broadcast({ type: 'recall', ...mirror.position });
    win.election.waiting((addresses) => {
      win.waiting = addresses;
      this.finishIfAnswered(win);
    });
  }

  private finishIfAnswered(win: Win): void {
    const isSettled = (address: string): boolean =>
      address === this.options.wire.address || win.answered.has(address);
    if (win === this.win && win.waiting?.every(isSettled)) this.finish(win);
  }

  private finish({ done }: Win): void {
    const { position, state } = this.options.mirror;
    done({ term: position.term, state: position.term > 0 ? state : undefined });
  }
}
