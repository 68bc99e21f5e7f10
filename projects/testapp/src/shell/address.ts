import { type Panel, PANELS } from '../panels/panels';
import { query } from '../transport';

/** The one panel that this window shows. The desk has none. */
export const ownPanel = Object.values<Panel>(PANELS).find(
  ({ name }) => name === query.get('panel'),
);

/** This page's address, with more in its query. */
export function addressOf(more: Record<string, string>): string {
  const search = new URLSearchParams({ ...Object.fromEntries(query), ...more });
  return new URL(`?${search.toString()}`, location.href).href;
}
