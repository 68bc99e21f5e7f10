import { StateToken } from '@ngxs/store';
import { ɵgetStoreMetadata, type ɵStateClassInternal } from '@ngxs/store/internals';

/** The name of a state that is given as its class, its token or its name. */
export function nameOfState(state: unknown): string | undefined {
  if (typeof state === 'string') return state;
  if (state instanceof StateToken) return state.getName();
  if (typeof state !== 'function') return undefined;
  const metadata = ɵgetStoreMetadata(state as ɵStateClassInternal) as { name?: string } | undefined;
  return metadata?.name ?? undefined;
}
