import { once } from 'node:events';
import { createServer } from 'node:http';
import sirv from 'sirv';

/**
 * Serves a folder on a free loopback port. A path with no file gets its index.html.
 * @param api sees each request first
 */
export async function serve(folder, headers = {}, api = (_, __, next) => next()) {
  const setHeaders = (response) => response.setHeaders(new Headers(headers));
  const files = sirv(folder, { single: true, etag: true, setHeaders });
  return listen((request, response) => api(request, response, () => files(request, response)));
}

export async function listen(handler) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    server,
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
