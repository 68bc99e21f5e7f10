// A relay with hosted rooms as a program of its own, so that a test can kill or pause it.
import '@angular/compiler';
import { createServer } from 'node:http';
import { provideStore } from '@ngxs/store';
import { fileStorage, startHost } from '../../ngxs-message-plugin/headless';
import { withNgxsHost, withPersistence } from '../../ngxs-message-plugin/index';
import { CounterState } from '../../ngxs-message-plugin/test/counter';
import { createRelay } from '../src';

const [port, redis, folder] = process.argv.slice(2);
const storage = fileStorage(folder);
const server = createServer();
createRelay({
  server,
  redis,
  limits: { hostGrace: 1000 },
  hostRoom: ({ messageHandler }) =>
    startHost([
      provideStore([CounterState], withNgxsHost({ messageHandler }, withPersistence({ storage }))),
    ]),
});
server.listen(Number(port), '127.0.0.1', () => process.stdout.write('listening\n'));
