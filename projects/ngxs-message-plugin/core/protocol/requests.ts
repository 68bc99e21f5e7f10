/*
 * A child asks three things of its host: to run an action, to merge a write, and to flush. They share
 * one queue, so the host starts them in the child's order. On the wire each has the form of an action,
 * and this is the only file that knows that.
 */

import type { Write } from '../merge/slice-write';
import type { Codec } from '../values/codec';
import { decodeAction, decodeFields, encodeAction } from './action-codec';
import type { PlainAction } from './endpoint';
import type { Stamp } from './generations';
import type { WireAction } from './messages';

export type ChildRequest =
  | { readonly kind: 'action'; readonly action: PlainAction; readonly stamp?: Stamp }
  /** Only for a host whose snapshot says `mayWrite`. Its fields have not been checked. */
  | { readonly kind: 'write'; readonly write: Write; readonly stamp?: Stamp }
  | { readonly kind: 'flush' };

const WRITE_TYPE = '@@write';
const FLUSH_TYPE = '@@flush';

export function isAppAction({ type }: WireAction): boolean {
  return type !== WRITE_TYPE && type !== FLUSH_TYPE;
}

export function withStamp(encoded: WireAction, stamp: Stamp): WireAction {
  return Object.assign({}, encoded, { stamp });
}

/** Throws a `SyncError` when the request cannot be sent whole. */
export function encodeRequest(request: ChildRequest, codec: Codec): WireAction {
  switch (request.kind) {
    case 'action':
      return encodeAction(request.action, codec);
    case 'write':
      return encodeAction({ type: WRITE_TYPE, fields: { ...request.write } }, codec);
    case 'flush':
      return encodeAction({ type: FLUSH_TYPE, fields: {} }, codec);
  }
}

/** Throws when the request is malformed. */
export function decodeRequest(encoded: WireAction, codec: Codec): ChildRequest {
  const { stamp } = encoded;
  switch (encoded.type) {
    case WRITE_TYPE: {
      // The merge leaves out, and reports, a part of a write that cannot be read here.
      const write = decodeFields(encoded, codec).fields as unknown as Write;
      return { kind: 'write', write, stamp };
    }
    case FLUSH_TYPE:
      return { kind: 'flush' };
    default:
      return { kind: 'action', action: decodeAction(encoded, codec), stamp };
  }
}
