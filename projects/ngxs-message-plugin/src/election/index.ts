export { provideElection, provideElectionParts } from './providers';
export { RoleChanges } from './role-changes';
