/* What a window says, or overlooks, only because its peer may be of release 1.0 or 1.1. */

import { type FromHost, type Message, PROTOCOL_VERSION } from '../protocol/messages';
import type { SyncError } from '../sync-error';

/**
 * Release 1.0 knows no `appVersion`. A window that has one addresses to this what is meant for all, so
 * a window of 1.0 takes such a message for someone else's.
 */
export const EVERYONE = '*';

/** Any answer tells a window of another version so, but only a refusal stops a child of release 1.0. */
export function answerToOtherVersion(heard: Message, { code, message }: SyncError): FromHost {
  return heard.ngxsMessage === PROTOCOL_VERSION
    ? { type: 'refused', code, reason: message }
    : { type: 'heartbeat', seq: 0 };
}

/** Release 1.0 reads neither tables in a patch, nor several messages as one text. Later ones say that they do. */
export const READS_COMPACT_FORMS = { compact: true } as const;

export function readsCompactForms({ compact }: { readonly compact?: unknown }): boolean {
  return compact === true;
}

/**
 * A host of release 1.0 or 1.1 takes a flush for an action, and its `allowAction` may refuse that. The
 * refusal follows a patch as any result does, so the child is level with the host all the same.
 */
export function isFlushDoneAnyway({ code }: SyncError): boolean {
  return code === 'forbidden';
}
