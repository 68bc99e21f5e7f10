import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { collectDefaultMetrics, Registry } from 'prom-client';
import { checkDisconnect, type Disconnect } from '../access/bans';
import type { ManagedRelay } from '../relay';

type Answer = [status: number, body: object];

/** What the command answers on its main port, besides WebSockets. */
export function mainRoutes(relay: ManagedRelay, adminToken?: string): RequestListener {
  async function answer(request: IncomingMessage): Promise<Answer> {
    const [path, query] = split(request);
    if (path === '/health') {
      const health = relay.health();
      return [health.ok ? 200 : 503, health];
    }
    if (path !== '/disconnect' || !adminToken) {
      // A page in Firefox asks this way whether the relay is back.
      const status = request.method === 'HEAD' ? 200 : 404;
      return [status, { error: 'This is a WebSocket relay. See /health.' }];
    }
    if (request.method !== 'POST') return [405, { error: 'Use POST.' }];
    if (!isSame(request.headers.authorization ?? '', `Bearer ${adminToken}`)) {
      return [401, { error: 'Send RELAY_ADMIN_TOKEN as a bearer token.' }];
    }
    return disconnect(relay, new URLSearchParams(query));
  }

  return (request, response) =>
    void answer(request).then(([status, body]) => {
      if (request.method === 'HEAD') response.setHeader('access-control-allow-origin', '*');
      reply(response, [status, body]);
    });
}

/** The relay's metrics, and those of the process. */
export function metricsRoute(relay: ManagedRelay): RequestListener {
  const register = new Registry();
  collectDefaultMetrics({ register });
  return (request, response) => {
    if (split(request)[0] !== '/metrics') return reply(response, [404, { error: 'See /metrics.' }]);
    Promise.all([relay.metrics(), register.metrics()]).then(
      (texts) =>
        response.writeHead(200, { 'content-type': register.contentType }).end(texts.join('\n')),
      (error: Error) => reply(response, [500, { error: error.message }]),
    );
  };
}

async function disconnect(relay: ManagedRelay, query: URLSearchParams): Promise<Answer> {
  let order: Disconnect | undefined;
  try {
    order = checkDisconnect({ ...Object.fromEntries(query), banFor: Number(query.get('banFor')) });
    await relay.disconnect(order);
    return [200, { ok: true }];
  } catch (error) {
    return [order ? 503 : 400, { error: (error as Error).message }];
  }
}

function split({ url = '' }: IncomingMessage): [path: string, query: string] {
  const [path] = url.split('?', 1);
  return [path, url.slice(path.length)];
}

function reply(response: ServerResponse, [status, body]: Answer): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

function isSame(given: string, wanted: string): boolean {
  const hash = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(hash(given), hash(wanted));
}
