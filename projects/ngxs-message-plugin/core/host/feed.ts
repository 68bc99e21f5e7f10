import type { State } from '../protocol/endpoint';
import type { Address } from '../protocol/wire';
import type { Peer } from '../protocol/transport';
import type { Payload } from '../values/payload';
import type { Encoded } from './state-encoder';

/**
 * One series of states, and the children that follow it. All feeds take their numbers from one
 * count, so that those with the same view fall into step, and one message serves them all.
 */
export class Feed {
  readonly readers = new Set<Address>();
  /** Every slice that this series has had. */
  readonly slices = new Set<string>();
  private current?: { state: State; snapshot?: Payload };
  private number = 0;

  /** @param viewer whose view of the state this is */
  constructor(readonly viewer: Peer) {}

  get seq(): number {
    return this.number;
  }

  /** The state numbered `seq`. There is none until a child has been given a snapshot of it. */
  get base(): State | undefined {
    return this.current?.state;
  }

  get links(): Peer[] {
    return [...this.readers].flatMap(({ link }) => link ?? []);
  }

  advance({ state, payload }: Encoded<Payload | undefined>, seq: number): void {
    if (payload) this.number = seq;
    this.hold(state, payload ? undefined : this.current?.snapshot);
  }

  /** The encoding of `base`, which children that join together share. */
  get snapshot(): Payload | undefined {
    return this.current?.snapshot;
  }

  hold(state: State, snapshot?: Payload): void {
    this.current = { state, snapshot };
    for (const slice of Object.keys(state)) this.slices.add(slice);
  }

  /** Leaves a gap in the series, so that whoever followed it asks for a snapshot. */
  interrupt(seq: number): void {
    this.current = undefined;
    this.number = seq;
  }
}
