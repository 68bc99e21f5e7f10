export interface Audience<Member> {
  readonly members: Set<Member>;
  /** Some are on other relays. */
  isElsewhere: boolean;
}

/** Far more than an honest host has open. It keeps one that never ends its streams in bounds. */
const MAX_ENTRIES = 100_000;

/** Who gets the parts of each of a host's streams, so that it names them once and not in each part. */
export class Audiences<Member> {
  private readonly open = new Map<number, Audience<Member>>();
  private entries = 0;

  get(stream: number): Audience<Member> | undefined {
    return this.open.get(stream);
  }

  add(stream: number, members: Iterable<Member>, isElsewhere: boolean): void {
    const known = this.open.get(stream);
    const audience = known ?? { members: new Set<Member>(), isElsewhere };
    this.entries -= known ? known.members.size : -1;
    for (const member of members) audience.members.add(member);
    audience.isElsewhere ||= isElsewhere;
    this.entries += audience.members.size;
    this.open.set(stream, audience);
    if (this.entries <= MAX_ENTRIES) return;
    for (const oldest of this.open.keys()) if (this.entries > MAX_ENTRIES) this.end(oldest);
  }

  end(stream: number): void {
    this.entries -= (this.open.get(stream)?.members.size ?? -1) + 1;
    this.open.delete(stream);
  }

  clear(): void {
    this.open.clear();
    this.entries = 0;
  }
}
