import { type Panel, PANELS } from '../panels/panels';

const query = new URLSearchParams(location.search);

/** The one panel that this window shows. The desk has none. */
export const ownPanel = Object.values<Panel>(PANELS).find(
  ({ name }) => name === query.get('panel'),
);

export function addressOf({ name }: Panel): string {
  return `?panel=${name}`;
}
