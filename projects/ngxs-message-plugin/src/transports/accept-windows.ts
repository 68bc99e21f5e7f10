import { envelop, randomId, SyncError } from '../../core';
import { isAllowed, OPAQUE_ORIGIN } from './origins';
import type { Handshake } from './port-transport';
import { type HandshakeOptions, listenForSignals } from './window-signals';

/** The host's part of the handshake that window-signals.ts describes. */
export function acceptWindows(options: HandshakeOptions): Handshake {
  const { window, origins, channel } = options;

  return (ports, listener) => {
    const id = randomId();
    const offers = new Map<Window, { knock: string; port: MessagePort }>();

    function answer(knock: string, source: Window, origin: string): void {
      const targetOrigin = origin === OPAQUE_ORIGIN ? '*' : origin;
      if (!isAllowed(origins, origin)) {
        source.postMessage(envelop({ type: 'deny', channel }, id, knock), targetOrigin);
        const message = `Refused a child at ${origin}. If it is yours, add it to the host's "origin" option.`;
        return listener.error(new SyncError('forbidden', message));
      }

      for (const [child, { port }] of offers) if (!ports.has(port)) offers.delete(child);
      const earlier = offers.get(source);
      if (earlier?.knock === knock) return;
      // A new knock from the same window is a new document, so the old one is gone.
      if (earlier) ports.remove(earlier.port);

      const { port1, port2 } = new MessageChannel();
      offers.set(source, { knock, port: port1 });
      ports.add(port1, { source, origin, tentative: true });
      source.postMessage(envelop({ type: 'offer', channel }, id, knock), targetOrigin, [port2]);
    }

    const stopListening = listenForSignals(options, ({ type, from }, { source, origin }) => {
      if (type === 'knock' && source) answer(from, source as Window, origin);
      if (type === 'claim' && source === window && from !== id) {
        const message =
          'Two hosts share one window, so a child may join either. Give each store its own "broadcastChannelName".';
        listener.error(new SyncError('duplicate-host', message));
      }
    });
    window.postMessage(envelop({ type: 'claim', channel }, id), '*');

    return {
      stop() {
        stopListening();
        for (const { port } of offers.values()) ports.remove(port);
      },
    };
  };
}
