/** Every bound the library enforces. docs/guarantees.md states them for users. */

/** Levels of nesting in state, an action or an error. */
export const MAX_DEPTH = 200;

/** A delta spends up to four levels to describe one level of state. */
export const MAX_WIRE_DEPTH = 5 * MAX_DEPTH;

/** Characters of JSON plus bytes of binary data in one message. */
export const MAX_MESSAGE_SIZE = 128 * 2 ** 20;

/** Characters of an address, a message's type or an `appVersion`. */
export const MAX_NAME_LENGTH = 100;

/** Actions or results in one message. */
export const MAX_BATCH = 1000;

/** Platform objects that travel ahead of one message. With more, they all stay inside it. */
export const MAX_ATTACHMENTS = 10_000;

/** Dispatches of one child that have not settled. */
export const MAX_PENDING_ACTIONS = 100_000;

/** Results that a child has not confirmed, past which it misses mirrored actions. */
export const MAX_UNSEEN_MIRRORED = 10_000;

/** Writers whose progress travels with the state. The one that wrote longest ago is forgotten. */
export const MAX_WRITERS = MAX_BATCH;

/** Writes of one child that are numbered and not confirmed. Later ones are folded into one. */
export const MAX_NUMBERED_WRITES = 10_000;

/** Confirmed entries that one child keeps until they are saved. Of older ones it keeps only the number. */
export const MAX_UNSAVED_ENTRIES = 10_000;

/** Patches that a child holds while it waits for an earlier one. */
export const MAX_EARLY_PATCHES = 256;

/** Children that one host remembers. */
export const MAX_CHILDREN = 10_000;

/** Paths of unsendable values that are reported for one slice. */
export const MAX_REPORTED_PATHS = 20;
