import type { Provider } from '@angular/core';
import { OWN_WRITES } from '../../child';
import { provideLedger, type Settings } from '../../context';
import { ROLE_WATCHER } from '../../election';
import { WRITE_RECEIVER } from '../../host';
import { LeftWork } from './left-work';
import { LocalWriter } from './local-writer';
import { MergingReceiver } from './merging-receiver';
import type { LocalWritesOptions } from './options';

/** The part of local writes that belongs to the engine, for whichever roles a window can have. */
export function provideWriters(
  { hostActions, allowWrite }: LocalWritesOptions,
  role: Settings['role'],
): Provider[] {
  return [
    role === 'host'
      ? []
      : [
          { provide: LocalWriter, useFactory: () => new LocalWriter(hostActions) },
          { provide: OWN_WRITES, useExisting: LocalWriter },
        ],
    role === 'child'
      ? []
      : [
          provideLedger(),
          { provide: WRITE_RECEIVER, useFactory: () => new MergingReceiver(allowWrite) },
        ],
    role === 'auto' ? { provide: ROLE_WATCHER, useFactory: () => new LeftWork() } : [],
  ];
}
