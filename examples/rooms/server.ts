// A shopping list for each room. It has no logins, so it serves this machine alone. See docs/rooms.md.
import '@angular/compiler';
import { createServer } from 'node:http';
import { provideStore } from '@ngxs/store';
import { withNgxsHost, withPersistence } from 'ngxs-message-plugin';
import { fileStorage, postgresStorage, startHost } from 'ngxs-message-plugin/headless';
import { createRelay } from 'ngxs-message-relay';
import { Pool } from 'pg';
import sirv from 'sirv';
import { ListState } from './list.state';

const { DATABASE_URL, STATE_FOLDER = '.rooms', PORT = '8080' } = process.env;

const pool = DATABASE_URL ? new Pool({ connectionString: DATABASE_URL }) : undefined;
const storage = pool ? postgresStorage(pool) : fileStorage(STATE_FOLDER);
const server = createServer(sirv(`${import.meta.dirname}/public`));
const relay = createRelay({
  server,
  hostRoom: ({ name, messageHandler }) =>
    startHost([
      provideStore(
        [ListState],
        withNgxsHost({ messageHandler }, withPersistence({ name, storage })),
      ),
    ]),
});
server.listen(Number(PORT), '127.0.0.1', () => console.log(`Open http://127.0.0.1:${PORT}`));

/** The drain saves every open room, so the pool must outlive it. */
async function shutDown(): Promise<void> {
  await relay.drain();
  await pool?.end();
  process.exit();
}

let stopping: Promise<void> | undefined;
// Under npm, Ctrl+C arrives twice: from the terminal, and from npm.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => (stopping ??= shutDown()));
