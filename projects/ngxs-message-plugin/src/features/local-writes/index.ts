export { provideLocalFields } from './local-fields';
export { type LocalWritesOptions, localWritesRules } from './options';
export { holdUntilSynced } from './start-up-gate';
export { withLocalWrites } from './with-local-writes';
export { provideWriters } from './writers';
export { injectUnsentLogoutNote, type NotedLogout } from './unsent-logout-note';
