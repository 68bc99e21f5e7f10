import { onTestFinished } from 'vitest';
import { startTcpProxy } from '../../../scripts/tcp-proxy.js';

/** A proxy for the length of one test. */
export async function startProxy(port: number) {
  const proxy = await startTcpProxy(port);
  onTestFinished(proxy.kill);
  return proxy;
}
