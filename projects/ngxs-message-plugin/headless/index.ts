export { fileStorage } from './files/file-storage';
export { type HeadlessHost, startHost } from './start-host';
export { postgresStorage, type PostgresStorageOptions } from './postgres/postgres-storage';
export type { PostgresPool } from './postgres/table';
