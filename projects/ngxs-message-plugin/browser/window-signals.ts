import { isMessage, type Message, type PortSignal, type Stop } from '../core';

/*
 * The handshake must let either window start first or reload, and must tell each end the other's
 * origin on the browser's word before any state moves.
 *
 * 1. The child sends `knock` to the windows around it, and repeats it while it has no host. A knock
 *    holds nothing private, so it goes to any origin.
 * 2. A host that allows the knock's origin sends `offer` with a new port, to that origin alone.
 *    Otherwise it sends `deny`. It answers each knock once, however often that is repeated.
 * 3. The child takes the port if it trusts the offer's origin, and hangs up otherwise. Of two
 *    hosts it keeps the nearer one, and its parent before its opener.
 *
 * A host also sends `claim` to its own window, so that two hosts there learn of each other.
 */

export interface HandshakeOptions {
  readonly window: Window;
  readonly origins: readonly string[];
  /** Keeps apart the stores that share a page. */
  readonly channel: string;
}

export type Signal = Message & PortSignal;

/** Other scripts post to a window too, so here a foreign message is no fault. */
export function listenForSignals(
  { window, channel }: HandshakeOptions,
  handle: (signal: Signal, event: MessageEvent<unknown>) => void,
): Stop {
  const onMessage = (event: MessageEvent<unknown>): void => {
    const { data } = event;
    if (isMessage(data) && 'channel' in data && data.channel === channel) {
      handle(data as Signal, event);
    }
  };
  window.addEventListener('message', onMessage);
  return () => window.removeEventListener('message', onMessage);
}
