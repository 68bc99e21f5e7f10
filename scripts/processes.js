// Starts the servers that tests and benchmarks talk to, each on a free loopback port.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chown, mkdtemp, realpath, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';

export const RELAY_COMMAND = 'dist/ngxs-message-relay/cli.js';

/** The id of the user and of the group that own nothing. */
const NOBODY = 65534;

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

/** Runs a server in a folder of its own, which goes when it is killed. */
async function startInFolder(program, argsFor, ready, settings = '') {
  const folder = await mkdtemp(join(tmpdir(), 'server-'));
  const file = join(folder, 'settings.conf');
  await writeFile(file, settings);
  const server = await startProgram(program, argsFor(folder, file), ready);
  return {
    ...server,
    async kill(signal) {
      await server.kill(signal);
      await rm(folder, { recursive: true, force: true });
    },
  };
}

export async function startRedis(...flags) {
  const port = await freePort();
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', tmpdir()];
  // A replica would leave its primary's data in that folder for the next server to load.
  const noFiles = ['--repl-diskless-load', 'swapdb', '--repl-diskless-sync-delay', '0'];
  const server = await startProgram(
    process.env.REDIS_SERVER_PATH,
    [...args, ...noFiles, ...flags],
    /Ready to accept/,
  );
  return { ...server, port, url: `redis://127.0.0.1:${port}` };
}

/** Watches the Redis on that port under the name "main". It is ready once it knows of a replica. */
export async function startSentinel(primary) {
  const port = await freePort();
  const settings = `bind 127.0.0.1
    port ${port}
    sentinel monitor main 127.0.0.1 ${primary} 1
    sentinel down-after-milliseconds main 1000
    sentinel failover-timeout main 3000`;
  const argsFor = (folder, file) => [file, '--sentinel', '--dir', folder];
  const program = process.env.REDIS_SERVER_PATH;
  return { ...(await startInFolder(program, argsFor, /\+slave/, settings)), port };
}

/** It has the user "postgres", with no password. `crash()` and `start()` keep its data. */
export async function startPostgres(program = process.env.POSTGRES_PATH) {
  const port = await freePort();
  const folder = await mkdtemp(join(tmpdir(), 'postgres-'));
  // PostgreSQL refuses to run as root.
  const account = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
  if (account) await chown(folder, account.uid, account.gid);
  const options = { ...account, cwd: folder };

  const initdb = join(dirname(await realpath(program)), 'initdb');
  const setUp = ['-U', 'postgres', '--auth=trust', '--locale=C', '--encoding=UTF8', '--no-sync'];
  await promisify(execFile)(initdb, ['-D', folder, ...setUp], options);

  // It says that it is ready on standard error alone.
  const command = 'exec "$0" -D "$1" -h 127.0.0.1 -p "$2" -k "" 2>&1';
  const args = ['-c', command, program, folder, String(port)];
  const server = await startProgram('sh', args, /ready to accept connections/, options);
  // SIGKILL would leave its other processes and its shared memory behind.
  const crash = () => server.kill('SIGQUIT');
  return {
    ...server,
    port,
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    crash,
    async kill() {
      await crash();
      await rm(folder, { recursive: true, force: true });
    },
  };
}

/** In front of that port, with connections to it that are kept alive and used again. */
export async function startNginx(upstream) {
  const port = await freePort();
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  const settings = `daemon off; master_process off; pid nginx.pid;
    events {}
    http {
      access_log off;
      ${folders.map((name) => `${name}_temp_path ${name};`).join(' ')}
      map $http_upgrade $wanted { default upgrade; '' ''; }
      upstream relay { server 127.0.0.1:${upstream} max_fails=0; keepalive 1; }
      server {
        listen 127.0.0.1:${port};
        location / {
          proxy_pass http://relay;
          proxy_http_version 1.1;
          proxy_set_header Host $http_host;
          proxy_set_header Upgrade $http_upgrade;
          proxy_set_header Connection $wanted;
          proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
        }
      }
    }`;
  // It says that it is ready on standard error alone.
  const command = 'exec "$0" -p "$1" -c "$2" -e stderr -g "error_log stderr notice;" 2>&1';
  const argsFor = (folder, file) => ['-c', command, process.env.NGINX_PATH, folder, file];
  const server = await startInFolder('sh', argsFor, /RLIMIT_NOFILE/, settings);
  return { ...server, url: `ws://127.0.0.1:${port}` };
}

/** The built relay, as its users run it. */
export async function startRelay(flags = [], env = {}, command = RELAY_COMMAND) {
  const port = await freePort();
  const args = [command, '--port', String(port), ...flags];
  const server = await startProgram(process.execPath, args, /"listening"/, { env });
  return { ...server, port, url: `ws://127.0.0.1:${port}` };
}
