import { type Refusal, ROOM_HAS_HOST } from '../protocol/messages';
import type { Applicant, Cluster, Release } from './cluster';

/** Whose a room is. */
interface Tenancy {
  readonly id: string;
  /** When it is said to have last had the room, before this relay started. */
  heldAt: number;
  /** Ends the host's connection, or the wait for its return. */
  readonly end: (successor?: string) => void;
}

const nothing = (): void => undefined;

/**
 * With no other relay there is nobody to tell, and the one-host rule lives in memory. A restart
 * forgets it, so for one grace the room goes to whoever its peers remember as its latest host.
 */
export class LoneRelay implements Cluster {
  readonly knowsSince = performance.now();
  private readonly tenancies = new Map<string, Tenancy>();

  constructor(private readonly grace: number) {}

  follow = (): (() => void) => nothing;
  publish = nothing;
  order = (): Promise<void> => Promise.resolve();

  reserve({ id, room, lastHost }: Applicant, lost: (refusal: Refusal) => void): Promise<Release> {
    const heldAt = this.claim(room, id, lastHost?.ago);
    if (heldAt === undefined) return Promise.reject(ROOM_HAS_HOST);
    const tenancy: Tenancy = {
      id,
      heldAt,
      // The room itself swaps a host's old socket for its new one, and tells no child.
      end: (next) => next === id || lost(ROOM_HAS_HOST),
    };
    this.replace(room, tenancy);
    return Promise.resolve((forGood) => {
      if (this.tenancies.get(room) !== tenancy) return;
      this.tenancies.delete(room);
      if (!forGood) this.keep(room, id, tenancy.heldAt, performance.now());
    });
  }

  recall({ room, lastHost }: Applicant): void {
    if (lastHost?.id === undefined || !this.isNew) return;
    // A child is trusted less than a host, so its word has to be fresher by a whole grace.
    const heldAt = this.claim(room, lastHost.id, lastHost.ago + this.grace);
    if (heldAt === undefined) return;
    const tenancy = this.tenancies.get(room);
    if (tenancy?.id === lastHost.id) tenancy.heldAt = heldAt;
    else this.keep(room, lastHost.id, heldAt, this.knowsSince);
  }

  close(): Promise<void> {
    for (const room of this.tenancies.keys()) this.replace(room);
    return Promise.resolve();
  }

  private get isNew(): boolean {
    return performance.now() - this.knowsSince < this.grace;
  }

  /** The best that can be said for that host, or nothing if the room is another's. */
  private claim(room: string, id: string, ago = Infinity): number | undefined {
    const heldAt = performance.now() - ago;
    const tenancy = this.tenancies.get(room);
    if (tenancy?.id === id) return Math.max(heldAt, tenancy.heldAt);
    return !tenancy || (this.isNew && heldAt > tenancy.heldAt) ? heldAt : undefined;
  }

  private keep(room: string, id: string, heldAt: number, since: number): void {
    const left = Math.max(0, since + this.grace - performance.now());
    const timer = setTimeout(() => this.replace(room), left).unref();
    this.replace(room, { id, heldAt, end: () => clearTimeout(timer) });
  }

  private replace(room: string, tenancy?: Tenancy): void {
    const earlier = this.tenancies.get(room);
    if (tenancy) this.tenancies.set(room, tenancy);
    else this.tenancies.delete(room);
    earlier?.end(tenancy?.id);
  }
}
