import { inject } from '@angular/core';
import {
  findInstances,
  type Instance,
  oncePerPath,
  type PlainAction,
  type State,
  SyncError,
} from '../../core';
import { ConnectionState } from './connection-state';
import { TYPES } from './tokens';

declare const ngDevMode: unknown;

/** Reports each place where a class instance is sent, and so loses its methods. */
export interface InstanceCheck {
  readonly state: (state: State) => void;
  readonly action: (action: PlainAction) => void;
}

/** There is none in a production build: the search costs a pass over all that changes. */
export function injectInstanceCheck(): InstanceCheck | undefined {
  return typeof ngDevMode === 'undefined' || ngDevMode ? createCheck() : undefined;
}

function createCheck(): InstanceCheck {
  const { observer } = inject(ConnectionState);
  const reporterFor = (where: string): ((instance: Instance) => void) =>
    oncePerPath(({ path, className }: Instance, postscript) => {
      const message = `${where} has an instance of the class "${className}" at ${path}. Other windows get its fields without its methods. Use plain data there, or withValueTypes().${postscript}`;
      observer.error(new SyncError('not-serializable', message, { path }));
    });
  const inState = reporterFor('The state');
  const inActions = new Map<string, typeof inState>();
  const types = inject(TYPES);
  const seen = new WeakSet<object>();

  return {
    state: (state) => findInstances(state, types, seen).forEach((found) => inState(found)),
    action({ type, fields }) {
      for (const found of findInstances(fields, types)) {
        const report = inActions.get(type) ?? reporterFor(`Action "${type}"`);
        inActions.set(type, report);
        report(found);
      }
    },
  };
}
