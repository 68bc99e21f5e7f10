/* What `withNgxsTabs` loads after the page. Nothing may import this file but by `import()`. */

import { createEnvironmentInjector, type EnvironmentInjector } from '@angular/core';
import { BroadcastTransport } from '../../browser';
import { OWN_WRITES } from '../child';
import { SETTINGS, TRANSPORT } from '../context';
import { provideElectionParts, RoleChanges } from '../election';
import { provideFormSupport } from '../features/forms';
import { type LocalWritesOptions, provideWriters } from '../features/local-writes';
import type { Write } from '../ngxs';
import type { Engine } from './engine';
import { SyncRuntime } from './sync-runtime';

export interface TabsEngine {
  readonly runtime: Engine;
  destroy(): void;
}

/** @param earlyWrites what the app has written so far, which counts as this tab's own writes */
export function startEngine(
  app: EnvironmentInjector,
  options: LocalWritesOptions,
  earlyWrites: readonly Write[],
): TabsEngine {
  const transport = new BroadcastTransport(app.get(SETTINGS).broadcastChannelName);
  const injector = createEnvironmentInjector(
    [
      { provide: TRANSPORT, useValue: transport },
      provideElectionParts(),
      provideWriters(options, 'auto'),
      provideFormSupport(),
      SyncRuntime,
    ],
    app,
  );
  // From here on the store follows the rules of a child.
  injector.get(RoleChanges);
  const ownWrites = injector.get(OWN_WRITES);
  for (const write of earlyWrites) ownWrites.take(write);
  const runtime = injector.get(SyncRuntime);
  runtime.init();
  return { runtime, destroy: () => injector.destroy() };
}
