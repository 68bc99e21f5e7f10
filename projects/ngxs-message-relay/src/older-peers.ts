import { CLOSE } from './protocol/messages';

/*
 * All that the relay does for the sake of older releases.
 *
 * - A peer of release 1.0 knows no streams and no renewed claims, so it is sent neither.
 * - A peer of release 1.0 gives no reason when it leaves for good, so its close code has to do.
 * - A relay of release 1.0 passes on whatever it hears on a room's Redis channel, so events that are
 *   newer travel on a second channel.
 * - Release 1.1 needs nothing.
 *
 * A peer of release 1.0 is one whose `join` does not say `streams`. A newer peer in a browser with no
 * `CompressionStream` looks the same, and is treated the same.
 */

interface Capabilities {
  readonly streams: boolean;
}

const EVENTS_OF_RELEASE_1_0 = new Set(['joined', 'left', 'message']);

/** Whether the peer may be sent that kind of room event. */
export function understands(peer: Capabilities, op: string): boolean {
  return peer.streams || EVENTS_OF_RELEASE_1_0.has(op);
}

/** Whether a close means "for good" although it lacks the reason `LEAVING`. */
export function isOlderPeerLeaving(peer: Capabilities | undefined, closeCode: number): boolean {
  return closeCode === CLOSE.done && !peer?.streams;
}

/** Which of a room's two Redis channels carries that kind of event. */
export function channelKindFor(op: string): 'room' | 'streams' {
  return EVENTS_OF_RELEASE_1_0.has(op) ? 'room' : 'streams';
}
