// Serves the demo, with a relay beside it. Arguments go to `ng serve`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { startRelay } from './processes.js';

const relay = await startRelay();
const demo = spawn(
  process.execPath,
  ['node_modules/@angular/cli/bin/ng.js', 'serve', 'testapp', ...process.argv.slice(2)],
  { stdio: 'inherit', env: { ...process.env, RELAY_URL: relay.url } },
);
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => demo.kill(signal));
[process.exitCode] = await once(demo, 'exit');
await relay.kill('SIGTERM');
