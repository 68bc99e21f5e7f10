import type { FromRelay } from './relay-protocol';
import type { RemotePeer } from './room-peers';

/*
 * All that the WebSocket transport does for the sake of older releases.
 *
 * - A relay of release 1.0 carries no streams, so every message goes through it as one frame.
 * - A peer of release 1.0 cannot read a stream, so it gets a large message as one frame, and cannot
 *   share the upload of a snapshot with other children.
 * - Release 1.1 needs nothing.
 *
 * A newer peer in a browser with no `CompressionStream` looks like one of release 1.0, and is treated
 * the same.
 */

/** The largest stream that the relay carries, which is 0 if it carries none. */
export function maxStreamBytesOf(welcome: Extract<FromRelay, { op: 'welcome' }>): number {
  return welcome.maxStreamBytes ?? 0;
}

/** The relay keeps a stream from the peers that cannot read it, so these need a frame as well. */
export function idsThatNeedAFrame(recipients: readonly RemotePeer[]): string[] {
  return recipients
    .filter(({ isConnected, takesStreams }) => isConnected && !takesStreams)
    .map(({ peer }) => peer.id);
}
