import { withNgxsTabs } from 'ngxs-message-plugin';
import { start } from './page';

void start(withNgxsTabs(['count']));
