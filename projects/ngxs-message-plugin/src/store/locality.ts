import { inject, Injectable } from '@angular/core';
import { SyncError } from '../../core';
import { SETTINGS } from '../tokens';
import { isLifecycleAction, matcherOf } from './action-types';
import { nameOfState } from './ngxs-internals';

const ROUTER_SLICE = 'router';
const ROUTER_ACTION = /^\[Router\] (Navigate|Router[A-Z]\w+)$/;

/** Dispatched by a tab that has taken over, so that plugins that act on actions see its state. */
export const TOOK_OVER = '[Message plugin] Took over';

/** Knows which slices and actions stay in this context. */
@Injectable()
export class Locality {
  private readonly settings = inject(SETTINGS);
  private readonly slices = new Set(this.settings.localStates?.map(nameOfState));
  private readonly isListed = matcherOf(this.settings.localActions);
  private readonly handled = new Set<string>();
  private hasRouterPlugin = false;

  /** Learns from a handler that is being registered. */
  notice(type: string, path: string): void {
    // The name alone is not enough: an app without the plugin may have a state of that name.
    if (path === ROUTER_SLICE && type === '[Router] RouterDataResolved') {
      this.hasRouterPlugin = true;
      this.slices.add(ROUTER_SLICE);
    }
    const [slice, ...nested] = path.split('.');
    this.handled.add(slice);
    if (!this.slices.has(slice) && nested.some((name) => this.slices.has(name))) {
      const message = `The state "${path}" is nested, and "localStates" takes top-level ones. List "${slice}", or move it out.`;
      throw new SyncError('config', message);
    }
  }

  hasHandlers(slice: string): boolean {
    return this.handled.has(slice);
  }

  isLocalSlice(key: string): boolean {
    return this.slices.has(key);
  }

  isLocalPath(path: string): boolean {
    return this.slices.has(path.split('.', 1)[0]);
  }

  isLocalAction(type: string): boolean {
    return (
      isLifecycleAction(type) ||
      type === TOOK_OVER ||
      this.isListed(type) ||
      (this.hasRouterPlugin && ROUTER_ACTION.test(type))
    );
  }
}
