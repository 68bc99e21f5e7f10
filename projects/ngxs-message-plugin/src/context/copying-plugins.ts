import { inject, Injectable } from '@angular/core';
import { areEqual, isObject } from '../../core';
import { Ngxs, type Write } from '../ngxs';
import { TYPES } from './tokens';

/**
 * Notices a meta-reducer that copies the whole state at every action. Its copy of the defaults looks just
 * like a logout. But it also copies the state when NGXS loads its states, and a logout never does.
 */
@Injectable()
export class CopyingPlugins {
  arePresent = false;

  private readonly types = inject(TYPES);

  constructor() {
    inject(Ngxs).state.onWrite((write) => {
      if (write.isInit && write.isOfRoot && this.isCopy(write)) this.arePresent = true;
    });
  }

  private isCopy({ current, next }: Write): boolean {
    const objects = Object.keys(current).filter((slice) => isObject(current[slice]));
    const isRenewed =
      objects.length > 0 && objects.every((slice) => current[slice] !== next[slice]);
    return isRenewed && areEqual(current, next, this.types);
  }
}
