import ts from 'typescript';

export function importsOf(file: ts.SourceFile, from?: string): ts.ImportDeclaration[] {
  return file.statements
    .filter(ts.isImportDeclaration)
    .filter(({ moduleSpecifier }) => !from || moduleSpecifier.getText().slice(1, -1) === from);
}

/** What a file calls a package's exports. The package itself, as a namespace, has the name ''. */
export function localNames(file: ts.SourceFile, from: string): Map<string, string> {
  const names = new Map<string, string>();
  for (const { importClause } of importsOf(file, from)) {
    const bindings = importClause?.namedBindings;
    if (bindings && ts.isNamespaceImport(bindings)) names.set(bindings.name.text, '');
    if (!bindings || !ts.isNamedImports(bindings)) continue;
    for (const { name, propertyName } of bindings.elements) {
      names.set(name.text, (propertyName ?? name).text);
    }
  }
  return names;
}

/** Each call of something from a package, under the name that the package gives it. */
export function callsInto(
  from: string,
  file: ts.SourceFile,
): { name: string; call: ts.CallExpression }[] {
  const names = localNames(file, from);
  const calls: ReturnType<typeof callsInto> = [];
  const visit = (node: ts.Node): void => {
    if (ts.isCallExpression(node)) {
      const [local, ...rest] = node.expression.getText().split(/\s*\.\s*/);
      if (names.has(local)) {
        calls.push({ name: [names.get(local), ...rest].filter(Boolean).join('.'), call: node });
      }
    }
    ts.forEachChild(node, visit);
  };
  if (names.size > 0) visit(file);
  return calls;
}
