import { advice, envelop, randomId, SyncError } from '../core';
import { FILE_ORIGIN, isAllowed, OPAQUE_ORIGIN, originOfSender } from './origins';
import type { Handshake } from './port-transport';
import { type HandshakeOptions, listenForSignals } from './window-signals';

/** The host's part of the handshake that window-signals.ts describes. */
export function acceptWindows(options: HandshakeOptions): Handshake {
  const { window, origins, channel } = options;

  return (ports, listener) => {
    const id = randomId();
    const offers = new Map<Window, { knock: string; port: MessagePort }>();

    function answer(knock: string, source: Window, origin: string): void {
      const targetOrigin = origin === OPAQUE_ORIGIN || origin === FILE_ORIGIN ? '*' : origin;
      // The child is an iframe or a popup of this very window.
      const isOwnWindow = source.parent === window || source.opener === window;
      if (!isAllowed(origins, origin, isOwnWindow)) {
        source.postMessage(envelop({ type: 'deny', channel }, id, knock), targetOrigin);
        const fix = advice(
          origin === OPAQUE_ORIGIN && !isOwnWindow ? 'opaque-child' : 'list-child',
        );
        return listener.error(new SyncError('forbidden', `Refused a child at ${origin}.${fix}`));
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

    const stopListening = listenForSignals(options, ({ type, from }, event) => {
      const { source } = event;
      if (type === 'knock' && source) answer(from, source as Window, originOfSender(event));
      if (type === 'claim' && source === window && from !== id) {
        const message = `Two hosts share one window.${advice('two-hosts')}`;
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
