import {
  invalid,
  isMessage,
  SyncError,
  toSyncError,
  type TransportFactory,
  type TransportListener,
  type TransportMaker,
} from '../core';
import { lockOfWorker } from './accept-tabs';
import { hangUp, PortTransport } from './port-transport';

/** A worker that is busy answers all its probes late, and one whose script is still loading may miss some. */
const MAX_PROBES = 8;

/**
 * A child's `messageHandler`, for a host that `startHost` runs in a SharedWorker.
 * @param create is called again whenever the worker seems to have gone
 */
export function sharedWorkerTransport(create: () => SharedWorker): TransportFactory {
  if (typeof create !== 'function') {
    throw invalid('The argument of sharedWorkerTransport()', '() => new SharedWorker(...)', create);
  }
  return {
    createTransport(role) {
      if (role === 'child') {
        return new PortTransport((ports, listener) => new WorkerLink(create, ports, listener));
      }
      const message = 'sharedWorkerTransport() is for tabs. The host needs no "messageHandler".';
      throw new SyncError('config', message);
    },
  } satisfies TransportMaker;
}

/**
 * Keeps one port to whichever worker is alive. A port says nothing when its worker dies, so a tab that
 * misses its host opens another port, a probe. That starts a worker, or reaches the old one.
 *
 * A worker answers each port with its id. For example, a tab has a port to worker A, and its probe is
 * answered by B. So A has died, and the probe becomes the tab's port. Had A answered, the probe would
 * have been closed.
 */
class WorkerLink {
  private current?: {
    readonly id: string;
    readonly port: MessagePort;
    lockRequest: AbortController;
  };
  private readonly probes: MessagePort[] = [];

  constructor(
    private readonly create: () => SharedWorker,
    private readonly ports: PortTransport,
    private readonly listener: TransportListener,
  ) {}

  seek(): void {
    const { listener, probes } = this;
    if (typeof SharedWorker === 'undefined') {
      const message = `This browser has no SharedWorker. Use the role 'auto' there.`;
      return listener.blocked(new SyncError('unsupported', message));
    }
    try {
      const worker = this.create();
      const { port } = worker;
      worker.onerror = () =>
        listener.blocked(new SyncError('transport', "The SharedWorker's script did not load."));
      port.onmessage = ({ data }) => {
        if (isMessage(data) && data.type === 'worker') this.answered(port, data.from);
      };
      probes.push(port);
      if (probes.length > MAX_PROBES) hangUp(probes.shift() as MessagePort);
    } catch (cause) {
      listener.blocked(toSyncError(cause, 'config', 'The SharedWorker could not be made'));
    }
  }

  stop(): void {
    this.probes.splice(0).forEach(hangUp);
    this.leave();
  }

  private answered(port: MessagePort, id: string): void {
    const isNew = id !== this.current?.id || !this.ports.has(this.current.port);
    port.onmessage = null;
    for (const probe of this.probes.splice(0)) if (probe !== port || !isNew) hangUp(probe);
    if (!isNew) return;

    const earlier = this.current;
    const lockRequest = new AbortController();
    this.current = { id, port, lockRequest };
    earlier?.lockRequest.abort();
    if (earlier) this.ports.remove(earlier.port);
    this.ports.add(port, { origin: location.origin });
    // The worker holds this lock for as long as it lives, so getting the lock means that it has died.
    navigator.locks
      ?.request(lockOfWorker(id), { mode: 'shared', signal: lockRequest.signal }, () => {
        if (!lockRequest.signal.aborted) this.leave();
      })
      .catch(() => undefined);
  }

  private leave(): void {
    const { current } = this;
    this.current = undefined;
    current?.lockRequest.abort();
    if (current) this.ports.remove(current.port);
  }
}
