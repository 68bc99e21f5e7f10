import { inject } from '@angular/core';
import {
  type Footing,
  type Inheritance,
  randomId,
  type State,
  type SyncError,
} from '../../../core';
import { ConnectionState } from '../../context';
import { ROLES } from '../../election';
import { HOST_SIDE } from '../../host';
import { lineageOf, withLineage } from './lineage';
import { PERSISTENCE, recordOf } from './persistence';

/** For tabs that elect a host. One that inherits no state from a running store takes the stored one. */
export function restoreWhenElected(): void {
  const persistence = inject(PERSISTENCE);
  if (!persistence) return;
  const { saver, archive, gate } = persistence;
  const { version } = archive.options;
  const connection = inject(ConnectionState);
  const { host, store } = inject(HOST_SIDE);
  const roles = inject(ROLES);
  const queued = roles.queued?.bind(roles);
  let unrestored: string | undefined;

  persistence.hostStore = store;
  host.onStop = () => {
    persistence.part();
    void saver.stop();
  };
  roles.queued = () => {
    gate.open();
    queued?.();
  };
  roles.inherit = (inherited, takeOver) => {
    const begin = (state?: State, footing?: Footing): void => {
      const inheritance = state ? withState(inherited, state) : inherited;
      takeOver(withLineage(inheritance, { version, unrestored }));
      if (!connection.isHost) return;
      persistence.startSaving(footing, unrestored);
      gate.open();
    };
    const goOn = (state?: State): void => begin(state, unrestored ? 'unrelated' : 'running');

    if (inherited.state) {
      const lineage = lineageOf(inherited);
      unrestored = lineage.unrestored;
      if (lineage.version >= version) return goOn();
      archive.migrated(inherited.state, lineage.version).then(goOn, (error: SyncError) => {
        connection.reportOnce(error);
        unrestored = randomId();
        begin();
      });
    } else if (unrestored && saver.revision === undefined) {
      goOn();
    } else {
      void persistence.restore().then((restored) => {
        const record = recordOf(restored);
        unrestored = typeof restored.footing === 'object' ? undefined : randomId();
        // A tab that wakes and finds its own last save may have changes that the storage refused.
        const isOwnNewer = saver.failure && record?.revision === saver.revision;
        if (record && !isOwnNewer) persistence.takeProgress(record);
        begin(isOwnNewer ? undefined : restored.state, restored.footing);
      });
    }
  };
}

/** Whatever this tab has had from a host, and that state lacks, is gone. */
function withState(inheritance: Inheritance, state: State): Inheritance {
  const { slices } = inheritance.history;
  const dropped = new Set([...slices].filter((slice) => !Object.hasOwn(state, slice)));
  const history = { slices: new Set([...slices, ...Object.keys(state)]), dropped };
  return { ...inheritance, state, history };
}
