import ts from 'typescript';
import { isNamed, type Place } from './find-place';
import { importsOf, localNames } from './imports';
import { argumentsFor, type Setup, snippetsFor } from './snippets';

const PACKAGE = 'ngxs-message-plugin';

type Insertion = [at: number, text: string];

/** Returns the text of the store's file with the plugin in it. */
export function addPlugin(file: ts.SourceFile, place: Place, setup: Setup): string {
  const { provider, module } = snippetsFor(setup);
  const snippet = place.kind === 'after-module' ? module : provider;
  const [name] = snippet.split(/\W/);

  const insertions = insertionsAt(place, snippet);
  if (!localNames(file, PACKAGE).has(name)) {
    const importsEnd = importsOf(file).at(-1)?.end ?? 0;
    insertions.push([importsEnd, `${newlineOf(file)}import { ${name} } from '${PACKAGE}';`]);
  }
  return insertions
    .sort(([a], [b]) => b - a)
    .reduce((text, [at, more]) => text.slice(0, at) + more + text.slice(at), file.text);
}

/** Returns the text of the file with the setup in place of the empty list of `withNgxsTabs([])`. */
export function fillEmptyTabs(call: ts.CallExpression, setup: Setup): string {
  const { text } = call.getSourceFile();
  const [emptyList] = call.arguments;
  const filled = indentedLike(emptyList, argumentsFor(setup));
  return text.slice(0, emptyList.getStart()) + filled + text.slice(emptyList.end);
}

function insertionsAt(place: Place, snippet: string): Insertion[] {
  if (place.kind === 'module-providers') return intoProviders(place.imports, snippet);
  const { kind, call } = place;
  if (kind !== 'store-arguments') return [after(call, snippet)];
  const last = call.arguments.at(-1);
  return [last ? after(last, snippet) : [call.arguments.pos, `[], ${indentedLike(call, snippet)}`]];
}

/** Adds the snippet to the end of an NgModule's `providers`, and makes that a list if it is not one. */
function intoProviders(imports: ts.PropertyAssignment, snippet: string): Insertion[] {
  const providers = imports.parent.properties.find((property) => isNamed(property, 'providers'));
  if (!providers) return [after(imports, `providers: [${snippet}]`)];

  const indented = indentedLike(providers, snippet);
  if (!ts.isPropertyAssignment(providers)) {
    return [[providers.end, `: [...providers, ${indented}]`]];
  }
  const list = providers.initializer;
  if (!ts.isArrayLiteralExpression(list)) {
    return [
      [list.getStart(), '[...'],
      [list.end, `, ${indented}]`],
    ];
  }
  const last = list.elements.at(-1);
  return [last ? after(last, snippet) : [list.elements.pos, indented]];
}

/** The snippet gets a line of its own if the item before it has one. */
function after(item: ts.Node, snippet: string): Insertion {
  const leading = item.getFullText().slice(0, item.getLeadingTriviaWidth());
  const separator = /\r?\n[ \t]*$/.exec(leading)?.[0] ?? ' ';
  return [item.end, `,${separator}${indentedLike(item, snippet)}`];
}

/** Gives the later lines of a snippet the indentation of the line on which a node starts. */
function indentedLike(node: ts.Node, snippet: string): string {
  const file = node.getSourceFile();
  const lineStart = file.text.lastIndexOf('\n', node.getStart()) + 1;
  const indentation = /^[ \t]*/.exec(file.text.slice(lineStart))?.[0] ?? '';
  return snippet.replaceAll('\n', newlineOf(file) + indentation);
}

function newlineOf(file: ts.SourceFile): string {
  return file.text.includes('\r\n') ? '\r\n' : '\n';
}
