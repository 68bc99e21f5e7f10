import { inject, Injectable, InjectionToken, NgZone } from '@angular/core';
import { type Observable, Subject } from 'rxjs';
import { ALLOWED_ORIGIN, SETTINGS } from '../tokens';
import { acceptWindows } from './accept-windows';
import { parseOrigins } from './origins';
import { type PortLike, PortTransport } from './port-transport';
import { seekWindow } from './seek-window';

interface Ports {
  readonly transport: PortTransport;
  readonly changes: Observable<readonly MessageEventSource[]>;
}

export const PORTS = new InjectionToken<Ports>('PORTS');

export function createPorts(): Ports {
  const { role, broadcastChannelName: channel } = inject(SETTINGS);
  const origins = parseOrigins(inject(ALLOWED_ORIGIN));
  const zone = inject(NgZone);
  const changes = new Subject<readonly MessageEventSource[]>();

  // A worker has no window, and only the ports that it is given.
  const meet = role === 'host' ? acceptWindows : seekWindow;
  const handshake = typeof window === 'undefined' ? undefined : meet({ window, origins, channel });
  const transport: PortTransport = new PortTransport(handshake, () => {
    if (changes.observed) zone.run(() => changes.next(transport.sources));
  });
  return { transport, changes: changes.asObservable() };
}

/** The ports of the `'port'` transport. Popups and iframes get theirs without any help. */
@Injectable()
export class MessagePortService {
  private readonly ports = inject(PORTS);
  private readonly zone = inject(NgZone);

  /** Emits `eventSources` each time a peer connects or disconnects. */
  readonly eventSourcesChanged: Observable<readonly MessageEventSource[]> = this.ports.changes;

  /** The connected windows, and the sources that were passed to `addPort`. */
  get eventSources(): readonly MessageEventSource[] {
    return this.ports.transport.sources;
  }

  /** Syncs over a port of your own. No origin is checked: adding a port means trusting it. */
  addPort(port: PortLike, source?: MessageEventSource | null): void {
    this.zone.runOutsideAngular(() =>
      this.ports.transport.add(port, { source: source ?? undefined }),
    );
  }

  /** Disconnects that peer for good, and closes the port. */
  removePort(port: PortLike): void {
    this.zone.runOutsideAngular(() => this.ports.transport.remove(port));
  }
}
