import type { SyncError } from '../sync-error';
import type { ValueTypes } from './value-type';

/** What an endpoint can put on its wire, and where it tells of what it cannot. */
export interface Codec {
  /** The transport uses structured clone, and so can carry platform objects. */
  readonly clones: boolean;
  readonly types: ValueTypes;
  report(error: SyncError): void;
}
