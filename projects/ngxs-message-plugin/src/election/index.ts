export { ROLE_WATCHER, type RoleWatcher } from './features';
export { provideElection, provideElectionParts } from './providers';
export { RoleChanges } from './role-changes';
