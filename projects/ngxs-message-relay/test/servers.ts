import { createClient } from '@redis/client';
import { onTestFinished } from 'vitest';

/** Keeps a server's process for the length of one test. */
export async function run<Server extends { kill(): Promise<unknown> }>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(async () => void (await server.kill()));
  return server;
}

export async function command(url: string, line: string) {
  const client = await createClient({ url }).connect();
  return client.sendCommand(line.split(' ')).finally(() => client.destroy());
}
