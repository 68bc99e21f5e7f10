export interface Recipients<Member> {
  readonly members: Set<Member>;
  /** Further recipients are on other relays. */
  hasMoreElsewhere: boolean;
}

/** Far more than an honest host has open. It keeps a host that never ends its streams in bounds. */
const MAX_ENTRIES = 100_000;

/** Who gets each of a host's streams. The host names them in `begin`, and not again in each part. */
export class StreamRecipients<Member> {
  private readonly byStream = new Map<number, Recipients<Member>>();
  /** One for each stream, and one for each of its recipients. */
  private entries = 0;

  get(stream: number): Recipients<Member> | undefined {
    return this.byStream.get(stream);
  }

  add(stream: number, members: Iterable<Member>, hasMoreElsewhere: boolean): void {
    const recipients = this.byStream.get(stream) ?? {
      members: new Set<Member>(),
      hasMoreElsewhere,
    };
    const entriesBefore = this.entriesOf(stream);
    for (const member of members) recipients.members.add(member);
    recipients.hasMoreElsewhere ||= hasMoreElsewhere;
    this.byStream.set(stream, recipients);
    this.entries += this.entriesOf(stream) - entriesBefore;

    if (this.entries <= MAX_ENTRIES) return;
    for (const oldest of this.byStream.keys()) {
      this.end(oldest);
      if (this.entries <= MAX_ENTRIES) return;
    }
  }

  end(stream: number): void {
    this.entries -= this.entriesOf(stream);
    this.byStream.delete(stream);
  }

  clear(): void {
    this.byStream.clear();
    this.entries = 0;
  }

  private entriesOf(stream: number): number {
    const recipients = this.byStream.get(stream);
    return recipients ? 1 + recipients.members.size : 0;
  }
}
