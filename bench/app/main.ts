import { CHANGES, rows } from './changes';
import { CONTENDERS } from './contenders';
import { burst, childParts, dispatchMeasures, fanOut } from './dispatches';
import { race, startChild } from './race';
import { storageMeasures, STORAGES } from './storage';
import { Put, startSynced } from './store';
import { now } from './timing';
import { patchWithUnconfirmed, writeMeasures, writerParts } from './writes';

// What the suites call. The same program runs in the host's window and in the child's.
Object.assign(window, {
  bench: {
    changes: Object.keys(CHANGES),
    contenders: Object.keys(CONTENDERS),
    storages: Object.keys(STORAGES),
    ...{
      burst,
      childParts,
      dispatchMeasures,
      fanOut,
      now,
      Put,
      race,
      rows,
      startChild,
      startSynced,
      storageMeasures,
      patchWithUnconfirmed,
      writeMeasures,
      writerParts,
    },
  },
});
