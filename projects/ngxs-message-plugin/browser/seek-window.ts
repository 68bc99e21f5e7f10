import { advice, envelop, randomId, SyncError } from '../core';
import { isAllowed, OPAQUE_ORIGIN, originOfSender } from './origins';
import { type Handshake, hangUp } from './port-transport';
import { type HandshakeOptions, listenForSignals } from './window-signals';

/**
 * The child's part of the handshake that window-signals.ts describes. The child knocks at every window
 * that led to it, and keeps the port of the nearest host.
 *
 * For example, a page has an iframe, which opens a popup. The popup knocks at both. If both are hosts,
 * the popup ends up with the iframe's port, whichever offer comes first.
 */
export function seekWindow(options: HandshakeOptions): Handshake {
  const { window, origins, channel } = options;

  return (ports, listener) => {
    const knock = randomId();
    let accepted: { port: MessagePort; source: Window } | undefined;
    // Refusals since the last knock, and from the round before it.
    let refusal: SyncError | undefined;
    let earlierRefusal: SyncError | undefined;

    // A window in between may go, as the iframe that opened a popup may, and the host still be there.
    const known = new Set<Window>();
    const distanceOf = (source: Window): number => [...known].indexOf(source);

    const current = (): typeof accepted =>
      accepted && ports.has(accepted.port) ? accepted : undefined;

    /**
     * A farther window's refusal counts only if no nearer one answers the next knock either. A nearer
     * one may share this thread, and so have had no turn while this app was starting.
     */
    function refuse(message: string, source: Window): void {
      if (current()) return;
      const error = new SyncError('forbidden', message);
      if (distanceOf(source) === 0) listener.blocked(error);
      else refusal = error;
    }

    function consider(port: MessagePort, source: Window, origin: string): void {
      const earlier = current();
      // Any site can embed or open a page on the web from an opaque frame. It cannot do so to a file.
      const isParentOrOpener = source === window.parent || source === window.opener;
      const isOffTheWeb = !window.location.protocol.startsWith('http');
      if (!isAllowed(origins, origin, isParentOrOpener && isOffTheWeb)) {
        hangUp(port);
        const fix = advice(origin === OPAQUE_ORIGIN ? 'opaque-host' : 'list-host');
        refuse(`Refused a host at ${origin}.${fix}`, source);
      } else if (earlier && distanceOf(earlier.source) < distanceOf(source)) {
        hangUp(port);
      } else {
        // The offer is from a nearer host, or from a new document in the old one's window.
        accepted = { port, source };
        refusal = undefined;
        earlierRefusal = undefined;
        ports.add(port, { source, origin });
        if (earlier) ports.remove(earlier.port);
      }
    }

    const stopListening = listenForSignals(options, ({ type, to }, event) => {
      const source = event.source as Window;
      if (to !== knock || !known.has(source)) return;
      if (type === 'offer' && event.ports.length > 0) {
        consider(event.ports[0], source, originOfSender(event));
      }
      if (type === 'deny') {
        const message = `The host at ${event.origin} refused this window at ${window.origin}.${advice('list-child')}`;
        refuse(message, source);
      }
    });

    return {
      seek() {
        const hasPortFromApp = ports.size > (current() ? 1 : 0);
        if (hasPortFromApp) return;
        if (earlierRefusal && !current()) listener.blocked(earlierRefusal);
        earlierRefusal = refusal;
        refusal = undefined;
        for (const relative of relativesOf(window)) known.add(relative);
        const relatives = [...known].filter((relative) => !relative.closed);
        for (const relative of relatives) {
          relative.postMessage(envelop({ type: 'knock', channel }, knock), '*');
        }
        if (relatives.length > 0) return;
        const message = `This child has no opener or parent to be its host.${advice('open-child')}`;
        listener.blocked(new SyncError('no-host', message));
      },
      stop() {
        stopListening();
        if (accepted) ports.remove(accepted.port);
      },
    };
  };
}

/** The windows that led to this one, nearest first. Any origin may read these three properties. */
function relativesOf(window: Window): Window[] {
  const found = new Set([window]);
  for (const { parent, opener } of found) {
    for (const relative of [parent, opener] as (Window | null)[]) {
      if (relative && !relative.closed) found.add(relative);
    }
  }
  return [...found].slice(1);
}
