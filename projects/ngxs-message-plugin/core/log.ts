import type { Traffic } from './protocol/endpoint';
import type { SyncError } from './sync-error';

const PREFIX = '[ngxs-message-plugin]';

export function logWarning(...parts: unknown[]): void {
  console.warn(PREFIX, ...parts);
}

export function logError({ message, cause }: SyncError): void {
  logWarning(message, ...(cause ? [cause] : []));
}

/** The `debug` option. Signs of life would bury everything else. */
export function logTraffic(role: string, { direction, message }: Traffic): void {
  if (/^(heartbeat|p[io]ng)$/.test(message.type)) return;
  // A peer chooses the type, so it must not become part of a format string.
  console.debug(`${PREFIX} ${role} ${direction}`, message.type, message);
}
