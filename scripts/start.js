// Serves the demo, with a relay and the shop's server beside it. Arguments go to `ng serve`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { shopApi } from '../projects/testapp/shop-api.js';
import { startRelay } from './processes.js';
import { listen } from './serve.js';

const relay = await startRelay();
const api = await listen((request, response) =>
  shopApi(request, response, () => response.writeHead(404).end()),
);
const demo = spawn(
  process.execPath,
  ['node_modules/@angular/cli/bin/ng.js', 'serve', 'testapp', ...process.argv.slice(2)],
  { stdio: 'inherit', env: { ...process.env, RELAY_URL: relay.url, API_URL: api.url } },
);
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => demo.kill(signal));
[process.exitCode] = await once(demo, 'exit');
api.close();
await relay.kill('SIGTERM');
