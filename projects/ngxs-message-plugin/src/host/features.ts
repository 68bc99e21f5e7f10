/* What a host and its features know of each other. */

import { InjectionToken } from '@angular/core';
import type { Peer, SettleRequest, WireAction } from '../../core';
import type { KeptHost } from '../context';
import type { Admission } from './admission';

/** A feature that lets a host take its children's writes. */
export interface WriteReceiver {
  mayWrite(peer: Peer): boolean;
  merge(entry: WireAction, peer: Peer, settle: SettleRequest): void;
}

/** What features may ask of the host. */
export interface HostSide extends KeptHost {
  readonly admission: Pick<Admission, 'isTrusted' | 'allows' | 'passes'>;
}

export const WRITE_RECEIVER = new InjectionToken<WriteReceiver>('WRITE_RECEIVER');

/** A feature that the host is built from has to inject this lazily. */
export const HOST_SIDE = new InjectionToken<HostSide>('HOST_SIDE');
