// Starts the servers that tests and benchmarks talk to, each on a free loopback port.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { createInterface } from 'node:readline';

export const RELAY_COMMAND = 'dist/ngxs-message-relay/cli.js';

export async function freePort() {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Runs a program until it prints a line that says it is ready. It can be killed and started again. */
export async function startProgram(program, args, ready, options) {
  const lines = [];
  let child, exited;
  const server = {
    lines,
    pid: () => child.pid,
    signal: (name) => child.kill(name),
    start() {
      child = spawn(program, args, { ...options, stdio: ['ignore', 'pipe', 'inherit'] });
      exited = once(child, 'close');
      return new Promise((resolve, reject) => {
        createInterface(child.stdout).on(
          'line',
          (line) => lines.push(line) && ready.test(line) && resolve(),
        );
        exited.then(() => reject(new Error(`${program} ended:\n${lines.join('\n')}`)), reject);
      });
    },
    /** Gives the exit code. */
    async kill(signal = 'SIGKILL') {
      child.kill(signal);
      return (await exited)[0];
    },
  };
  await server.start();
  return server;
}

export async function startRedis() {
  const port = await freePort();
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', tmpdir()];
  const server = await startProgram(process.env.REDIS_SERVER_PATH, args, /Ready to accept/);
  return { ...server, url: `redis://127.0.0.1:${port}` };
}

/** The built relay, as its users run it. */
export async function startRelay(flags = [], env = {}, command = RELAY_COMMAND) {
  const port = await freePort();
  const args = [command, '--port', String(port), ...flags];
  const server = await startProgram(process.execPath, args, /"listening"/, { env });
  return { ...server, url: `ws://127.0.0.1:${port}` };
}
