import ts from 'typescript';
import { importsOf, localNames, type StoreCall } from './find-store';

export type Role = 'auto' | 'host' | 'child';

const PACKAGE = 'ngxs-message-plugin';
const PROVIDERS = { auto: 'withNgxsMessagePlugin', host: 'withNgxsHost', child: 'withNgxsChild' };
const METHODS = { auto: 'forAuto', host: 'forRoot', child: 'forChild' };

export interface Setup {
  readonly role: Role;
  /** The names of the shared states. With none, all are shared. */
  readonly shared: readonly string[];
}

export function snippetsFor({ role, shared }: Setup): Record<StoreCall['kind'], string> {
  const config = shared.length > 0 ? `{ sharedStates: ['${shared.join(`', '`)}'] }` : '';
  const rest = role === 'auto' ? `${config || '{}'}, withLocalWrites()` : config;
  return {
    provider: `${PROVIDERS[role]}(${role === 'auto' ? `'auto', ` : ''}${rest})`,
    module: `NgxsMessagePluginModule.${METHODS[role]}(${rest})`,
  };
}

/** The text of the store's file with the plugin in it, or nothing if there is no list to add it to. */
export function addPlugin(store: StoreCall, setup: Setup): string | undefined {
  const file = store.call.getSourceFile();
  const snippet = snippetsFor(setup)[store.kind];
  const use = insertionOf(store, snippet);
  if (!use) return undefined;

  const used = [snippet.split(/\W/)[0], ...(setup.role === 'auto' ? ['withLocalWrites'] : [])];
  const missing = used.filter((name) => !localNames(file, PACKAGE).has(name));
  const newline = file.text.includes('\r\n') ? '\r\n' : '\n';
  const importsEnd = importsOf(file).at(-1)?.end ?? 0;
  const line =
    missing.length > 0 ? `${newline}import { ${missing.join(', ')} } from '${PACKAGE}';` : '';
  const insertions: [at: number, text: string][] = [use, [importsEnd, line]];
  return insertions
    .sort(([a], [b]) => b - a)
    .reduce((text, [at, more]) => text.slice(0, at) + more + text.slice(at), file.text);
}

function insertionOf(
  { kind, call }: StoreCall,
  snippet: string,
): [at: number, text: string] | undefined {
  if (kind === 'provider') {
    const last = call.arguments.at(-1);
    return last ? after(last, snippet) : [call.arguments.pos, `[], ${snippet}`];
  }
  const { parent } = call;
  const isListed =
    ts.isArrayLiteralExpression(parent) ||
    (ts.isCallExpression(parent) && parent.expression.getText() === 'importProvidersFrom');
  return isListed ? after(call, snippet) : undefined;
}

/** On a line of its own, if the item before it has one. */
function after(item: ts.Node, snippet: string): [at: number, text: string] {
  const leading = item.getFullText().slice(0, item.getLeadingTriviaWidth());
  return [item.end, `,${/\r?\n[ \t]*$/.exec(leading)?.[0] ?? ' '}${snippet}`];
}
