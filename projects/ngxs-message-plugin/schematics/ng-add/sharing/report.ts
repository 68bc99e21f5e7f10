import type { Setup } from '../snippets';
import type { State, StateClass } from '../states/find-states';
import { windowFieldsOf } from './local-fields';

export const WHAT_TO_SHARE =
  'Share what belongs to the user, such as a session or a cart, and not what belongs to a page.';

const LINE_WIDTH = 100;
const MOST_LOCAL_FIELDS_SHOWN = 12;

/** Tells the user what was written, and what is left for them to decide. */
export function reportOnSharing({ shared, localFields }: Setup, states: readonly State[]): string {
  const paragraphs =
    shared.length === 0
      ? aboutEmptyList(states)
      : [
          listing(`The tabs share ${count(shared.length, 'state')}:`, shared),
          aboutLocalFields(localFields),
          aboutWindowFields(states.filter(({ name }) => shared.includes(name))),
          WHAT_TO_SHARE,
        ];
  return paragraphs.filter(Boolean).join('\n\n');
}

export function warningAboutUnnamed(unnamed: readonly StateClass[]): string {
  return [
    'The names of these states cannot be read from the source. To share one, list it by hand:',
    ...unnamed.map(({ className, file }) => `  ${className} in ${file}`),
  ].join('\n');
}

function aboutEmptyList(states: readonly State[]): string[] {
  const names = states.map(({ name }) => name);
  const found =
    names.length > 0
      ? listing(`Found ${count(names.length, 'state')}:`, names)
      : 'Found no state in this app.';
  return [
    found,
    'The list of shared states is empty, so the tabs share nothing yet. To fill it, edit it or run:\n' +
      '  ng add ngxs-message-plugin --role auto --share NAME,NAME',
    WHAT_TO_SHARE,
  ];
}

function aboutLocalFields(paths: readonly string[]): string {
  if (paths.length === 0) {
    return 'Found no request flags, such as isLoading, to put in localFields.';
  }
  const shown = paths.slice(0, MOST_LOCAL_FIELDS_SHOWN);
  if (paths.length > shown.length) shown.push(`and ${paths.length - shown.length} more`);
  return listing(
    'These request flags and errors were written to localFields, so each tab keeps its own:',
    shown,
  );
}

/** These fields are written nowhere, so the list is never cut short. Each state starts a line. */
function aboutWindowFields(states: readonly State[]): string | undefined {
  const lines = states.flatMap((state) => wrap(windowFieldsOf(state)));
  if (lines.length === 0) return undefined;
  return [
    'These fields are shared, but may belong to one window. Add those that do to localFields,',
    'or a tab may show, save or delete the record that another tab has opened:',
    ...lines,
  ].join('\n');
}

function listing(heading: string, items: readonly string[]): string {
  return [heading, ...wrap(items)].join('\n');
}

/** Joins the items with commas, on as many indented lines as they need. */
function wrap(items: readonly string[]): string[] {
  const lines: string[] = [];
  for (const [index, item] of items.entries()) {
    const text = index < items.length - 1 ? `${item},` : item;
    const last = lines.at(-1);
    if (last && `${last} ${text}`.length <= LINE_WIDTH) lines[lines.length - 1] += ` ${text}`;
    else lines.push(`  ${text}`);
  }
  return lines;
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
