import { logWarning } from '../../core';
import type { Settings } from '../context';

export function warnOfSharingAll({ role, sharedStates, localStates }: Settings): void {
  if (role !== 'auto' || sharedStates || localStates) return;
  logWarning(
    `With 'auto' and neither "sharedStates" nor "localStates", all tabs share every state, so one tab can save or delete the record that another has open. List the states to share in "sharedStates", or use withNgxsTabs([...]). To share everything on purpose, give "localStates: []".`,
  );
}
