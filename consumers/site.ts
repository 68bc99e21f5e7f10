import { createHash } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { basename } from 'node:path';
import { freePort, startProgram } from '../scripts/processes.js';
import { listen, serve } from '../scripts/serve.js';
import type { Scratch } from './scratch';

export interface Site {
  readonly url: string;
  /** These files answer 404, as after a deploy that removed them. */
  missingFiles: readonly string[];
  close(): Promise<void>;
}

/** Serves a built app through a proxy, which adds a strict content security policy and can hide files. */
export async function serveApp(app: Scratch, ssr?: boolean): Promise<Site> {
  const origin = await (ssr ? startRenderingServer(app) : serve(app.path('dist/app/browser')));
  const proxy = await listen(async (request: IncomingMessage, response: ServerResponse) => {
    const url = new URL(origin.url + request.url);
    if (site.missingFiles.includes(basename(url.pathname))) return response.writeHead(404).end();

    const answer = await fetch(url);
    const body = Buffer.from(await answer.arrayBuffer());
    const type = answer.headers.get('content-type') ?? '';
    if (type.startsWith('text/html')) {
      response.setHeader('content-security-policy', strictPolicyFor(String(body)));
    }
    // A cached chunk would hide that its file is missing.
    const headers = { 'content-type': type, 'cache-control': 'no-store' };
    return response.writeHead(answer.status, headers).end(body);
  });
  const site: Site = {
    url: proxy.url,
    missingFiles: [],
    async close() {
      proxy.close();
      await origin.close();
    },
  };
  return site;
}

async function startRenderingServer(app: Scratch) {
  const env = { PORT: String(await freePort()), NG_ALLOWED_HOSTS: '127.0.0.1' };
  const server = await startProgram(
    process.execPath,
    [app.path('dist/app/server/server.mjs')],
    /listening/,
    { env },
  );
  return { url: `http://127.0.0.1:${env.PORT}`, close: () => server.kill() };
}

/** Allows the site's own files, and the inline scripts with which a rendered page replays events. */
function strictPolicyFor(html: string): string {
  const hashes = Array.from(html.matchAll(/<script\b[^>]*>([^]*?)<\/script>/g), ([, code]) => code)
    .filter((code) => code !== '')
    .map((code) => `'sha256-${createHash('sha256').update(code).digest('base64')}'`);
  return [
    `default-src 'none'`,
    ['script-src', `'self'`, ...hashes].join(' '),
    `worker-src 'none'`,
    `style-src 'self'`,
    `img-src 'self'`,
    `base-uri 'self'`,
    `require-trusted-types-for 'script'`,
    `trusted-types 'none'`,
  ].join('; ');
}
