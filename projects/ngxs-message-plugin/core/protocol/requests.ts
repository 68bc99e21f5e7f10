/*
 * A child asks three things of its host: to run an action, to merge a write, and to flush. They share
 * one queue, so the host starts them in the child's order. On the wire each has the form of an action,
 * and this file tells them apart.
 */

import type { Codec } from '../values/codec';
import { decodeAction, encodeAction } from './action-codec';
import type { PlainAction } from './endpoint';
import type { Stamp } from './generations';
import type { WireAction } from './messages';

export type ChildRequest =
  | { readonly kind: 'action'; readonly action: PlainAction; readonly stamp?: Stamp }
  /** Only for a host whose snapshot says `mayWrite`. entry-codec.ts reads it. */
  | { readonly kind: 'write'; readonly encoded: WireAction; readonly stamp?: Stamp }
  | { readonly kind: 'flush' };

export const WRITE_TYPE = '@@write';
const FLUSH_TYPE = '@@flush';

export function withStamp(encoded: WireAction, stamp: Stamp | undefined): WireAction {
  return Object.assign({}, encoded, { stamp });
}

/** Throws a `SyncError` when the request cannot be sent whole. */
export function encodeRequest(request: ChildRequest, codec: Codec): WireAction {
  switch (request.kind) {
    case 'action':
      return withStamp(encodeAction(request.action, codec), request.stamp);
    case 'write':
      return request.encoded;
    case 'flush':
      return encodeAction({ type: FLUSH_TYPE, fields: {} }, codec);
  }
}

/** Throws when the request is malformed. */
export function decodeRequest(encoded: WireAction, codec: Codec): ChildRequest {
  const { stamp } = encoded;
  switch (encoded.type) {
    case WRITE_TYPE:
      return { kind: 'write', encoded, stamp };
    case FLUSH_TYPE:
      return { kind: 'flush' };
    default:
      return { kind: 'action', action: decodeAction(encoded, codec), stamp };
  }
}
