import { SyncError, type SyncErrorCode } from '../core';
import { CLOSE } from './relay-protocol';

const CODES = new Map<number, SyncErrorCode>([
  [CLOSE.forbidden, 'forbidden'],
  [CLOSE.version, 'version'],
  [CLOSE.malformed, 'malformed'],
  [CLOSE.roomHasHost, 'duplicate-host'],
  [CLOSE.tooLarge, 'limit'],
  [CLOSE.tooFast, 'limit'],
  [CLOSE.tooSlow, 'limit'],
  [CLOSE.full, 'limit'],
]);

/** What the app should hear of a closed socket. An expired token is simply replaced. */
export function closeError(code = 0, reason = ''): SyncError | undefined {
  if (code === CLOSE.tokenExpired) return undefined;
  const message = reason
    ? `The relay closed the connection (${code}): ${reason}`
    : 'The relay is out of reach. Trying again; if that does not help, check "url" and that the relay is running.';
  return new SyncError(CODES.get(code) ?? 'transport', message);
}

/** A relay of any release refuses a join with an expired token in these words. */
export function isTokenExpired(code: number, reason: string): boolean {
  return code === CLOSE.forbidden && reason === 'The token has expired.';
}

/** Whether connecting again would only get the same answer. */
export function isFinal({ code }: SyncError): boolean {
  return code === 'forbidden' || code === 'version' || code === 'malformed';
}
