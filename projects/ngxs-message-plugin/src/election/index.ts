export { provideElection, ROLES } from './providers';
