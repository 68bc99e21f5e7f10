import type { IncomingMessage } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { CLOSE, Refusal } from '../protocol/messages';
import type { Authorize } from './authorize';

interface AccessOptions {
  readonly authorize?: Authorize;
  readonly origins?: readonly string[];
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-real-ip'];

export function isLoopback(host: string): boolean {
  const address = host.replace(/^\[|\]$/g, '');
  const family = isIP(address);
  if (!family) return host === 'localhost' || host.endsWith('.localhost');
  return LOOPBACK.check(address, family === 6 ? 'ipv6' : 'ipv4');
}

/** Throws a `Refusal` for a request that may not even try to join. */
export function checkRequest(
  request: IncomingMessage,
  { authorize, origins }: AccessOptions,
): void {
  if (!authorize && !isLocal(request)) {
    throw new Refusal(
      CLOSE.forbidden,
      'It has no authentication set up, so it serves loopback only.',
    );
  }
  // Only browsers send an origin. Anything else could claim any, so a token has to stop it.
  const { origin } = request.headers;
  if (origin === undefined) return;
  if (!(origins ? origins.includes(origin) : authorize || isLoopbackUrl(origin))) {
    throw new Refusal(
      CLOSE.forbidden,
      "This page's origin is not allowed. Add it to the relay's origins.",
    );
  }
}

/** A proxy on this machine connects from loopback too, on behalf of anyone. */
function isLocal({ socket, headers }: IncomingMessage): boolean {
  return (
    isLoopback(socket.remoteAddress ?? '') &&
    isLoopbackUrl(`ws://${headers.host}`) &&
    !PROXY_HEADERS.some((name) => name in headers)
  );
}

function isLoopbackUrl(url: string): boolean {
  return URL.canParse(url) && isLoopback(new URL(url).hostname);
}
