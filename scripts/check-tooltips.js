// Fails if an export has no doc comment for an editor to show, or an option is missing from the reference.
import { globSync } from 'node:fs';
import ts from 'typescript';
import { read } from './doc-pages.js';

const entries = globSync([
  'projects/ngxs-message-plugin/{,client/,headless/,testing/,websocket/}index.ts',
  'projects/ngxs-message-relay/src/index.ts',
]);
const program = ts.createProgram(entries, { moduleResolution: ts.ModuleResolutionKind.Bundler });
const checker = program.getTypeChecker();
const reference = read('docs/api.md');
const faults = new Set();

const hasComment = (symbol) => symbol.getDocumentationComment(checker).length > 0;
const isOurs = ({ declarations = [] }) =>
  declarations.some((node) => !node.getSourceFile().fileName.includes('node_modules'));

for (const entry of entries) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
  for (const exported of checker.getExportsOfModule(module)) {
    const isAlias = exported.flags & ts.SymbolFlags.Alias;
    const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
    if (!hasComment(symbol)) faults.add(`${exported.name} has no doc comment.`);
    if (!/(Options|Config|Limits)$/.test(exported.name)) continue;
    for (const option of checker.getDeclaredTypeOfSymbol(symbol).getProperties().filter(isOurs)) {
      const name = `${exported.name}.${option.name}`;
      if (!hasComment(option)) faults.add(`${name} has no doc comment.`);
      if (!reference.includes(`\`${option.name}\``)) faults.add(`${name} is not in docs/api.md.`);
    }
  }
}
if (faults.size > 0) throw new Error([...faults].join('\n'));
