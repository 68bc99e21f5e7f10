import { inject, Injectable, InjectionToken, NgZone, type Provider } from '@angular/core';
import { type Observable, Subject } from 'rxjs';
import {
  defaultOrigins,
  type Handshake,
  type HandshakeOptions,
  parseOrigins,
  type PortLike,
  PortTransport,
} from '../../browser';
import type { Settings } from '../context';

export type Meet = (options: HandshakeOptions) => Handshake;

/** The `origin` option as a token, for an origin that is only known at run time. */
export const ALLOWED_ORIGIN = new InjectionToken<string | readonly string[]>('ALLOWED_ORIGIN', {
  factory: defaultOrigins,
});

interface Ports {
  readonly transport: PortTransport;
  readonly changes: Observable<readonly MessageEventSource[]>;
}

export const PORTS = new InjectionToken<Ports>('PORTS');

export function providePorts({ origin, broadcastChannelName }: Settings, meet: Meet): Provider[] {
  return [
    origin ? { provide: ALLOWED_ORIGIN, useValue: origin } : [],
    { provide: PORTS, useFactory: () => createPorts(broadcastChannelName, meet) },
    MessagePortService,
  ];
}

function createPorts(channel: string, meet: Meet): Ports {
  const origins = parseOrigins(inject(ALLOWED_ORIGIN));
  const zone = inject(NgZone);
  const changes = new Subject<readonly MessageEventSource[]>();

  // A worker has no window, and only the ports that it is given.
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
