import { BEAT_MS, type Clock, SilenceTimer } from '../core';
import { Download } from './download';
import { typeOf } from './frames';
import { BEATS_UNTIL_LOST } from './relay-protocol';

export interface InboxListener {
  /** @param stream the stream that the message came in, if any */
  message(body: string, stream?: number): void;
  /** Is called about once a beat, for a stream that takes longer than that. */
  arriving(stream: number): void;
  lost(stream: number): void;
  unreadable(cause: unknown): void;
}

interface Entry {
  readonly type?: string;
  readonly size: number;
  readonly download?: Download;
  readonly deliver: () => void;
}

/** What an entry costs to keep, besides its text. */
const ENTRY_SIZE = 128;

/**
 * Puts one peer's streams together, and delivers its messages in the order in which they were sent.
 *
 * A small message overtakes a stream. For example, a host begins a snapshot of 40 parts and then sends
 * a patch, which arrives after part 3. The inbox holds the patch until the snapshot is whole, and
 * delivers the two in order. If no part comes for five beats, the snapshot is reported as lost and the
 * patch is delivered.
 */
export class Inbox {
  private entries: Entry[] = [];
  private readonly downloads = new Map<number, Download>();
  private heldSize = 0;
  private reportedAt = 0;
  private readonly silence: SilenceTimer;

  /** @param capacity how many characters may wait. A message past that is lost. */
  constructor(
    private readonly clock: Clock,
    private readonly capacity: number,
    private readonly listener: InboxListener,
  ) {
    this.silence = new SilenceTimer(clock, () => {
      if (this.silence.beats >= BEATS_UNTIL_LOST) this.giveUp();
    });
  }

  /** Whether a message of that type is arriving, or waiting its turn. */
  holds(type: string): boolean {
    return this.entries.some((entry) => entry.type === type);
  }

  message(body: string): void {
    if (!this.isBusy) this.listener.message(body);
    else this.hold(body, () => this.listener.message(body));
  }

  begin(stream: number, size: number, envelope: string): void {
    const { listener } = this;
    if (!this.isBusy) {
      this.silence.reset();
      this.reportedAt = this.clock.now();
      this.silence.start();
    }
    const download =
      this.downloads.get(stream) ??
      new Download(stream, size, (cause) => {
        if (cause) listener.unreadable(cause);
        this.deliverReady();
      });
    const deliver = (): void =>
      download.phase === 'whole'
        ? listener.message(`${envelope}\n${download.text}`, stream)
        : listener.lost(stream);
    this.hold(envelope, deliver, download);
  }

  /** Whether that stream has begun, and has not been delivered or lost. */
  expects(stream: number): boolean {
    return this.downloads.has(stream);
  }

  part(stream: number, body: string | Uint8Array, index?: number, isLast?: boolean): void {
    const download = this.downloads.get(stream);
    if (download) this.noteProgress(stream);
    const isKeepAlive = body === '';
    if (isKeepAlive) return;
    // Streams send their parts in turn, so whatever an earlier one lacks has been lost.
    for (const earlier of this.downloads.values()) if (earlier.stream < stream) earlier.giveUp();
    download?.take(body, index, isLast);
    this.deliverReady();
  }

  /** No more parts will come. What is complete is delivered first, and `then` follows. */
  giveUp(then?: () => void): void {
    for (const download of this.downloads.values()) download.giveUp();
    if (then) this.entries.push({ size: 0, deliver: then });
    this.deliverReady();
  }

  discard(): void {
    this.entries = [];
    this.downloads.clear();
    this.silence.stop();
  }

  private get isBusy(): boolean {
    return this.entries.length > 0;
  }

  private noteProgress(stream: number): void {
    const now = this.clock.now();
    this.silence.reset();
    if (now - this.reportedAt < BEAT_MS) return;
    this.reportedAt = now;
    this.listener.arriving(stream);
  }

  private hold(body: string, deliver: () => void, download?: Download): void {
    const size = body.length + (download?.size ?? 0) + ENTRY_SIZE;
    if (this.isBusy && this.heldSize + size > this.capacity) return;
    this.heldSize += size;
    this.entries.push({ type: typeOf(body), size, download, deliver });
    if (download) this.downloads.set(download.stream, download);
  }

  private deliverReady(): void {
    while (this.isBusy) {
      const [{ size, download, deliver }] = this.entries;
      if (download?.phase === 'arriving' || download?.phase === 'inflating') return;
      this.entries.shift();
      this.heldSize -= size;
      if (download) this.downloads.delete(download.stream);
      deliver();
    }
    this.silence.stop();
  }
}
