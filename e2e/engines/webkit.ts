// WebKitGTK's own browser, through the few WebDriver commands that the scenarios need.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect } from '@playwright/test';
import { freePort } from '../../scripts/processes.js';

const EVALUATE = `
  const [work, given, done] = arguments;
  Promise.resolve(given).then((0, eval)('(' + work + ')')).then(
    (value) => done(JSON.stringify({ value })),
    (error) => done(JSON.stringify({ error: String(error) })),
  );`;

export async function launchWebKit() {
  const port = await freePort();
  const args = ['-a', process.env['WEBKIT_DRIVER_PATH']!, '--host=127.0.0.1', `--port=${port}`];
  const driver = spawn('xvfb-run', args, { detached: true, stdio: 'ignore' });
  let base = `http://127.0.0.1:${port}`;

  async function call(path: string, body?: object, method = body ? 'POST' : 'GET') {
    const response = await fetch(base + path, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${method} ${path}: ${value.error} ${value.message}`);
    return value;
  }

  await expect.poll(() => call('/status').catch(() => ({}))).toMatchObject({ ready: true });
  const { sessionId, capabilities } = await call('/session', { capabilities: {} });
  base += `/session/${sessionId}`;
  // The session ends with its last window, so this one stays.
  const anchor = await call('/window');

  return {
    version: async () => `WebKitGTK/${capabilities.browserVersion}`,
    async newPage() {
      await call('/window', { handle: anchor });
      const { handle } = await call('/window/new', { type: 'window' });
      const here = async (...command: Parameters<typeof call>) => {
        await call('/window', { handle });
        return call(...command);
      };
      return {
        goto: (url: string) => here('/url', { url }),
        close: () => here('/window', undefined, 'DELETE'),
        async click(value: string) {
          const [element] = Object.values(await here('/element', { using: 'css selector', value }));
          await call(`/element/${element}/click`, {});
        },
        async evaluate(work: unknown, given: unknown = null) {
          const script = { script: EVALUATE, args: [String(work), given] };
          const { value, error } = JSON.parse(await here('/execute/async', script));
          if (error) throw new Error(error);
          return value;
        },
      };
    },
    async close() {
      await call('', undefined, 'DELETE').catch(() => undefined);
      process.kill(-driver.pid!);
      await once(driver, 'exit');
    },
  };
}
