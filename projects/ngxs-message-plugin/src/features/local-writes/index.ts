export { provideLocalFields } from './local-fields';
export { type LocalWritesOptions, localWritesRules } from './options';
export { provideStartUpGate } from './start-up-gate';
export { withLocalWrites } from './with-local-writes';
export { provideWriters } from './writers';
export { injectLogoutNote, type NotedLogout } from './logout-note';
