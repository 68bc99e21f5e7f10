import { withLocalWrites, withNgxsMessagePlugin } from 'ngxs-message-plugin';
import { start } from './page';

void start(withNgxsMessagePlugin('auto', { sharedStates: ['count'] }, withLocalWrites()));
