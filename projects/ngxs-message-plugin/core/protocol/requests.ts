/*
 * A child asks three things of its host: to run an action, to merge a write, and to flush. They share
 * one queue, so the host starts them in the child's order. On the wire each has the form of an action,
 * and this file tells them apart.
 */

import type { Codec } from '../values/codec';
import { decodeAction } from './action-codec';
import type { PlainAction } from './endpoint';
import type { Stamp } from './generations';
import type { WireAction } from './messages';

export type ChildRequest =
  | { readonly kind: 'action'; readonly action: PlainAction; readonly stamp?: Stamp }
  /** Only for a host whose snapshot says `mayWrite`. entry-codec.ts reads it. */
  | { readonly kind: 'write'; readonly encoded: WireAction; readonly stamp?: Stamp }
  | { readonly kind: 'flush' };

export const WRITE_TYPE = '@@write';
export const FLUSH: WireAction = { type: '@@flush', fields: { json: '{}' } };

export function withStamp(encoded: WireAction, stamp: Stamp | undefined): WireAction {
  return Object.assign({}, encoded, { stamp });
}

/** Throws when the request is malformed. */
export function decodeRequest(encoded: WireAction, codec: Codec): ChildRequest {
  const { stamp } = encoded;
  switch (encoded.type) {
    case WRITE_TYPE:
      return { kind: 'write', encoded, stamp };
    case FLUSH.type:
      return { kind: 'flush' };
    default:
      return { kind: 'action', action: decodeAction(encoded, codec), stamp };
  }
}
