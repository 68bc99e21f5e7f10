import type { StoreCall } from './find-store';

export type Role = 'auto' | 'host' | 'child';

export interface Setup {
  readonly role: Role;
  /** The names of the shared states. With none, tabs share nothing, and other roles share all. */
  readonly shared: readonly string[];
  /** The paths that each tab keeps for itself. Only the role `auto` has any. */
  readonly localFields: readonly string[];
}

const PROVIDERS = { auto: 'withNgxsTabs', host: 'withNgxsHost', child: 'withNgxsChild' };
const METHODS = { auto: 'forTabs', host: 'forRoot', child: 'forChild' };

/** A longer list is written with one item on each line. */
const LONGEST_INLINE_LIST = 40;

/** The code that sets up the plugin. Its lines are indented as if it began in the first column. */
export function snippetsFor(setup: Setup): Record<StoreCall['kind'], string> {
  const args = argumentsFor(setup);
  return {
    provider: `${PROVIDERS[setup.role]}(${args})`,
    module: `NgxsMessagePluginModule.${METHODS[setup.role]}(${args})`,
  };
}

export function argumentsFor({ role, shared, localFields }: Setup): string {
  if (role !== 'auto') return shared.length > 0 ? `{ sharedStates: ${inlineList(shared)} }` : '';
  if (localFields.length === 0) return list(shared);

  const option = `localFields: ${list(localFields)}`;
  const options = option.includes('\n') ? block('{', [option], '}') : `{ ${option} }`;
  return `${list(shared)}, ${options}`;
}

function list(texts: readonly string[]): string {
  const inline = inlineList(texts);
  return inline.length <= LONGEST_INLINE_LIST ? inline : block('[', texts.map(quote), ']');
}

function inlineList(texts: readonly string[]): string {
  return `[${texts.map(quote).join(', ')}]`;
}

function block(open: string, items: readonly string[], close: string): string {
  const lines = items.flatMap((item) => `${item},`.split('\n'));
  return [open, ...lines.map((line) => `  ${line}`), close].join('\n');
}

function quote(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1);
  return `'${escaped.replaceAll(`'`, `\\'`)}'`;
}
