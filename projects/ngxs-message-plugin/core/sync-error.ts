/** What kind of failure a `SyncError` is. A later release may add codes. */
export type SyncErrorCode =
  | 'closed'
  | 'config'
  | 'conflict'
  | 'duplicate-host'
  | 'forbidden'
  | 'host-lost'
  | 'limit'
  | 'malformed'
  | 'no-handler'
  | 'no-host'
  | 'not-serializable'
  | 'storage'
  | 'timeout'
  | 'transport'
  | 'unsupported'
  | 'version';

export interface SyncErrorDetails {
  readonly cause?: unknown;
  readonly path?: string;
  readonly mayHaveRun?: boolean;
}

/** A failure of syncing itself, as opposed to an error that an action handler threw. */
export class SyncError extends Error {
  override readonly name = 'SyncError';

  /** Where the offending value is, such as `orders.rows[3].onClick`. */
  readonly path?: string;

  /** On a failed dispatch: false when the action surely did not run, so a retry is safe. */
  readonly mayHaveRun?: boolean;

  constructor(
    readonly code: SyncErrorCode,
    message: string,
    details: SyncErrorDetails = {},
  ) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.path = details.path;
    this.mayHaveRun = details.mayHaveRun;
  }
}

/** Keeps a `SyncError` as it is, and explains anything else that was thrown. */
export function toSyncError(cause: unknown, code: SyncErrorCode, context: string): SyncError {
  if (cause instanceof SyncError) return cause;
  const reason = cause instanceof Error ? ` (${cause.message || cause.name})` : '';
  return new SyncError(code, `${context}${reason}.`, { cause });
}
