// A relay that hosts rooms and saves them to PostgreSQL, as a program that a test can kill.
import '@angular/compiler';
import { writeSync } from 'node:fs';
import { createServer } from 'node:http';
import { provideStore } from '@ngxs/store';
import { withLocalWrites, withNgxsHost, withPersistence } from 'ngxs-message-plugin';
import { postgresStorage, startHost } from 'ngxs-message-plugin/headless';
import { createRelay } from 'ngxs-message-relay';
import { Pool } from 'pg';
import { ON_COUNT, STATES } from './states';

const [port, connectionString, redis] = process.argv.slice(2);
const storage = postgresStorage(new Pool({ connectionString }));
/** What is still in a buffer would die with the process. */
const print = (line: string) => writeSync(process.stdout.fd, `${line}\n`);

const server = createServer();
createRelay({
  server,
  redis,
  limits: { hostGrace: 1000 },
  hostRoom({ name, messageHandler }) {
    return startHost([
      { provide: ON_COUNT, useValue: (id: string) => print(`ran ${id}`) },
      provideStore(
        STATES,
        withNgxsHost(
          { messageHandler },
          withLocalWrites({ allowWrite: () => true }),
          withPersistence({ name, storage }),
        ),
      ),
    ]);
  },
});
server.listen(Number(port), '127.0.0.1', () => print('listening'));
