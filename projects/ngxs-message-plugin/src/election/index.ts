export { provideElection } from './providers';
