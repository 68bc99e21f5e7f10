import { spawnSync } from 'node:child_process';
import { mkdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { expect } from '@playwright/test';
import { SECRET, tokenFor } from '../projects/ngxs-message-relay/test/tokens';
import { freePort, RELAY_COMMAND, startProgram, startRelay } from '../scripts/processes.js';
import { test } from './support/servers';
import { shows } from './support/windows';

const messagesOf = (lines: string[]) => lines.map((line) => JSON.parse(line).msg);

test('the command reports its health and metrics, logs JSON, and drains', async ({ run, open }) => {
  const metricsPort = await freePort();
  const relay = await run(startRelay(['--metrics-port', String(metricsPort)]));
  const host = await open(true, { url: relay.url });
  const get = (port: number, path: string) => fetch(`http://127.0.0.1:${port}${path}`);
  const health = async () => (await get(relay.port, '/health')).json();
  await expect.poll(health).toEqual({ ok: true, connections: 1, rooms: 1 });
  const metrics = await (await get(metricsPort, '/metrics')).text();
  expect(metrics).toMatch(/^ngxs_relay_connections 1$[^]*^process_resident_memory_bytes \d/m);
  expect((await get(relay.port, '/metrics')).status).toBe(404);

  expect(await relay.kill('SIGTERM')).toBe(0);
  await shows(host, { errors: expect.arrayContaining([expect.stringContaining('shutting down')]) });
  expect(messagesOf(relay.lines)).toEqual(['listening', 'joined', 'draining', 'closed', 'stopped']);
});

test('the command disconnects a user for whoever has its admin token', async ({ run, open }) => {
  const RELAY_ADMIN_TOKEN = 'an admin token that is for tests alone';
  const { url, port } = await run(startRelay([], { RELAY_SECRET: SECRET, RELAY_ADMIN_TOKEN }));
  const host = await open(true, { url, token: await tokenFor({ role: 'host' }) });
  const child = await open(false, { url, token: await tokenFor({ role: 'child', sub: 'a&b' }) });
  await shows(child, { status: 'synced' });
  const post = async (query: string, token = RELAY_ADMIN_TOKEN) => {
    const init = { method: 'POST', headers: { authorization: `Bearer ${token}` } };
    return (await fetch(`http://127.0.0.1:${port}/disconnect?${query}`, init)).status;
  };
  expect([await post('room=desk', 'a guess'), await post(''), await post('user=a%26b')]).toEqual([
    401, 400, 200,
  ]);
  await shows(child, { errors: [expect.stringMatching(/^forbidden: .*operator/)] });
  await shows(host, { peers: [], errors: [] });
});

test('the command stops when the npx that started it gets SIGTERM', async ({ run }, info) => {
  const cwd = info.outputPath();
  await mkdir(`${cwd}/node_modules/.bin`, { recursive: true });
  await writeFile(`${cwd}/package.json`, '{}');
  await symlink(resolve(RELAY_COMMAND), `${cwd}/node_modules/.bin/ngxs-message-relay`);
  const args = ['--offline', '--no', '--', 'ngxs-message-relay', '--port', '0'];
  const npx = await run(startProgram('npx', args, /"listening"/, { cwd }));
  await npx.kill('SIGTERM');
  expect(messagesOf(npx.lines)).toEqual(['listening', 'draining', 'stopped']);
});

test('the command explains itself, and its mistakes', async ({ run }) => {
  const command = (...flags: string[]) =>
    spawnSync(process.execPath, [RELAY_COMMAND, ...flags], { encoding: 'utf8' });
  expect(command('--help')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('--redis URL'),
  });
  const { version } = JSON.parse(await readFile('dist/ngxs-message-relay/package.json', 'utf8'));
  expect(command('--version')).toMatchObject({ status: 0, stdout: `${version}\n` });
  const { port } = await run(startRelay());
  for (const flags of [['--port'], ['--port', '0', '--metrics-port']]) {
    expect(command(...flags, String(port))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('already in use'),
    });
  }
});
