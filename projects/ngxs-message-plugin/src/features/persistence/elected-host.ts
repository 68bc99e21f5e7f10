import { inject } from '@angular/core';
import type { Inheritance } from '../../../core';
import { ConnectionState } from '../../context';
import { ROLES } from '../../election';
import { HOST_SIDE } from '../../host';
import { PERSISTENCE, recordOf } from './persistence';

/**
 * Stands among the dropped slices of a store that could not be restored. Those pass from each host to
 * the next, so that no later one saves that store over the record either.
 */
const UNRESTORED = '@@unrestored';

/** For tabs that elect a host. One that inherits no state from a running store takes the stored one. */
export function restoreWhenElected(): void {
  const persistence = inject(PERSISTENCE);
  if (!persistence) return;
  const { saver } = persistence;
  const connection = inject(ConnectionState);
  const { host, store } = inject(HOST_SIDE);
  let isUnrestored = false;
  persistence.hostStore = store;
  host.onStop = () => void saver.stop();

  inject(ROLES).inherit = (inheritance, takeOver) => {
    const { state, history } = inheritance;
    if (state) isUnrestored = history.slices.has(UNRESTORED);
    if (state || isUnrestored) {
      takeOver(isUnrestored ? marked(inheritance) : inheritance);
      return persistence.startSaving(isUnrestored ? 'unrelated' : 'running');
    }

    void persistence.restore().then((restored) => {
      const record = recordOf(restored);
      isUnrestored = typeof restored.footing !== 'object';
      // A tab that wakes and finds its own last save may have changes that the storage refused.
      if (record && record.revision !== saver.revision) {
        persistence.takeProgress(record);
        inheritance = withState(inheritance, restored.state ?? {});
      }
      takeOver(isUnrestored ? marked(inheritance) : inheritance);
      if (connection.isHost) persistence.startSaving(restored.footing);
    });
  };
}

function withState(
  inheritance: Inheritance,
  state: NonNullable<Inheritance['state']>,
): Inheritance {
  const { slices } = inheritance.history;
  const dropped = new Set([...slices].filter((slice) => !Object.hasOwn(state, slice)));
  const history = { slices: new Set([...slices, ...Object.keys(state)]), dropped };
  return { ...inheritance, state, history };
}

function marked(inheritance: Inheritance): Inheritance {
  const { slices, dropped } = inheritance.history;
  return { ...inheritance, history: { slices: new Set([...slices, UNRESTORED]), dropped } };
}
