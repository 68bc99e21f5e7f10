import { once } from 'node:events';
import { createServer } from 'node:http';
import sirv from 'sirv';

/** Serves a folder on a free loopback port. A path with no file gets its index.html. */
export async function serve(folder, headers = {}) {
  const setHeaders = (response) => response.setHeaders(new Headers(headers));
  const server = createServer(sirv(folder, { single: true, etag: true, setHeaders }));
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
