/* The entries that a tab leaves behind as it goes, in a message or in a note. */

import { toSyncError } from '../sync-error';
import type { Codec } from '../values/codec';
import { sizeOf } from '../values/payload';
import type { WireAction } from './messages';
import { decodeRequest, encodeRequest, type WriteRequest } from './requests';

/**
 * Encodes the entries, up to the first that does not fit. Its writer's later entries have to stay behind
 * too, as a host would take them to mean that it has had the missing one.
 */
export function encodeEntries(
  requests: readonly WriteRequest[],
  codec: Codec,
  maxSize: number,
): WireAction[] {
  const encoded: WireAction[] = [];
  let size = 0;
  for (const request of requests) {
    try {
      const action = encodeRequest(request, codec);
      size += sizeOf(action.fields);
      if (size > maxSize) break;
      encoded.push(action);
    } catch {
      break;
    }
  }
  return encoded;
}

/** Reports entries that are malformed, and gives none of them. */
export function decodeEntries(encoded: readonly WireAction[], codec: Codec): WriteRequest[] {
  try {
    const requests = encoded.map((action) => decodeRequest(action, codec));
    return requests.filter((request) => request.kind === 'write');
  } catch (cause) {
    codec.report(toSyncError(cause, 'malformed', 'Dropped the writes that a tab has left behind'));
    return [];
  }
}
