/*
 * A child asks three things of its host: to run an action, to merge a write, and to flush. They share
 * one queue, so the host starts them in the child's order. On the wire each has the form of an action,
 * and this is the only file that knows that.
 */

import type { Codec } from '../values/codec';
import { decodeAction, decodeFields, encodeAction } from './action-codec';
import type { PlainAction } from './endpoint';
import type { Entry } from './entry';
import { entryOfFields, fieldsOfEntry } from './entry-codec';
import type { Stamp } from './generations';
import type { WireAction } from './messages';
import type { ProgressRows } from './progress';

export type ChildRequest =
  | { readonly kind: 'action'; readonly action: PlainAction; readonly stamp?: Stamp }
  | WriteRequest
  | { readonly kind: 'flush' };

/** Only for a host whose snapshot says `mayWrite`. */
export interface WriteRequest {
  readonly kind: 'write';
  readonly entry: Entry;
  /** There if a host may have had the entry before. `mayHaveForgotten` explains it. */
  readonly sentAfter?: ProgressRows;
}

const WRITE_TYPE = '@@write';
const FLUSH_TYPE = '@@flush';

export function withStamp(encoded: WireAction, stamp: Stamp | undefined): WireAction {
  return Object.assign({}, encoded, { stamp });
}

/** Throws a `SyncError` when the request cannot be sent whole. */
export function encodeRequest(request: ChildRequest, codec: Codec): WireAction {
  switch (request.kind) {
    case 'action':
      return withStamp(encodeAction(request.action, codec), request.stamp);
    case 'write': {
      const { entry, sentAfter } = request;
      const encoded = encodeAction({ type: WRITE_TYPE, fields: fieldsOfEntry(entry) }, codec);
      return Object.assign(withStamp(encoded, entry.stamp), sentAfter && { sentAfter });
    }
    case 'flush':
      return encodeAction({ type: FLUSH_TYPE, fields: {} }, codec);
  }
}

/** Throws when the request is malformed. */
export function decodeRequest(encoded: WireAction, codec: Codec): ChildRequest {
  const { stamp, sentAfter } = encoded;
  switch (encoded.type) {
    case WRITE_TYPE: {
      // The merge leaves out, and reports, a part of a write that cannot be read here.
      const { fields } = decodeFields(encoded, codec);
      return { kind: 'write', entry: entryOfFields(fields, stamp), sentAfter };
    }
    case FLUSH_TYPE:
      return { kind: 'flush' };
    default:
      return { kind: 'action', action: decodeAction(encoded, codec), stamp };
  }
}
