import { CHANGES, rows } from './changes';
import { CONTENDERS } from './contenders';
import { burst, childParts, dispatchMeasures, fanOut } from './dispatches';
import { firstChanges, race, startChild } from './race';
import { storageMeasures, STORAGES } from './storage';
import { Increment, Put, startApp, startSynced } from './store';
import { TAB_STORES } from './tab-stores';
import { TAB_EDITS, tabMeasures } from './tabs';
import { now } from './timing';
import { patchWithUnconfirmed, writeMeasures, writerParts } from './writes';

// What the suites call. The same program runs in the host's window and in the child's.
Object.assign(window, {
  bench: {
    changes: Object.keys(CHANGES),
    contenders: Object.keys(CONTENDERS),
    storages: Object.keys(STORAGES),
    tabEdits: Object.keys(TAB_EDITS),
    ...{
      burst,
      childParts,
      dispatchMeasures,
      fanOut,
      firstChanges,
      Increment,
      now,
      Put,
      race,
      rows,
      startApp,
      startChild,
      startSynced,
      storageMeasures,
      TAB_STORES,
      tabMeasures,
      patchWithUnconfirmed,
      writeMeasures,
      writerParts,
    },
  },
});
