import ts from 'typescript';

/** These calls return their argument, or a copy of it. */
const COPYING_CALLS = ['Object.freeze', 'structuredClone'];

/**
 * Reads constant values from source code, without running it. Given `defaults: INITIAL`, it follows
 * the import of `INITIAL` to `createDefaults() as Model`, and that call to the object it returns.
 */
export class ConstantReader {
  constructor(private readonly checker: ts.TypeChecker) {}

  /** Follows an expression as far as possible, to a literal or to the declaration of a class. */
  resolve(expression: ts.Node): ts.Node {
    const visited = new Set<ts.Node>();
    let node = expression;
    for (let next = this.follow(node); next && !visited.has(next); next = this.follow(node)) {
      visited.add(next);
      node = next;
    }
    return node;
  }

  text(expression: ts.Node): string | undefined {
    // The checker knows the value of a template such as `${PREFIX}_cart`.
    const type = this.checker.getTypeAtLocation(this.resolve(expression));
    return type.isStringLiteral() ? type.value : undefined;
  }

  /** Returns the properties of an object literal, with those of the objects spread into it. */
  properties(expression: ts.Node, visited: readonly ts.Node[] = []): Map<string, ts.Node> {
    const object = this.resolve(expression);
    if (visited.includes(object)) return new Map();
    if (isObjectAssign(object)) {
      const within = [...visited, object];
      return new Map(object.arguments.flatMap((source) => [...this.properties(source, within)]));
    }
    if (!ts.isObjectLiteralExpression(object)) return new Map();

    const entries = object.properties.flatMap((property): [string, ts.Node][] => {
      if (ts.isSpreadAssignment(property)) {
        return [...this.properties(property.expression, [...visited, object])];
      }
      const key = this.keyOf(property.name);
      if (key === undefined) return [];
      return [[key, ts.isPropertyAssignment(property) ? property.initializer : property.name]];
    });
    return new Map(entries);
  }

  /** Returns the resolved items of an array literal, with those of the arrays spread into it. */
  items(expression: ts.Node, visited: readonly ts.Node[] = []): ts.Node[] {
    const array = this.resolve(expression);
    if (!ts.isArrayLiteralExpression(array) || visited.includes(array)) return [];
    return array.elements.flatMap((item) =>
      ts.isSpreadElement(item)
        ? this.items(item.expression, [...visited, array])
        : [this.resolve(item)],
    );
  }

  private keyOf(name: ts.PropertyName): string | undefined {
    return ts.isComputedPropertyName(name) ? this.text(name.expression) : name.text;
  }

  private follow(node: ts.Node): ts.Node | undefined {
    if (isWrapper(node) || ts.isExportAssignment(node)) return node.expression;
    if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) {
      return this.declarationOf(node);
    }
    if (ts.isShorthandPropertyAssignment(node)) return node.name;
    if (ts.isCallExpression(node)) return this.resultOf(node);
    return isInitialized(node) ? node.initializer : undefined;
  }

  private declarationOf(name: ts.Node): ts.Node | undefined {
    const symbol = ts.isShorthandPropertyAssignment(name.parent)
      ? this.checker.getShorthandAssignmentValueSymbol(name.parent)
      : this.checker.getSymbolAtLocation(name);
    const isImported = symbol && symbol.flags & ts.SymbolFlags.Alias;
    return (isImported ? this.checker.getAliasedSymbol(symbol) : symbol)?.valueDeclaration;
  }

  private resultOf(call: ts.CallExpression): ts.Node | undefined {
    if (COPYING_CALLS.includes(call.expression.getText())) return call.arguments.at(0);

    const callee = this.checker.getResolvedSignature(call)?.declaration;
    const body = callee && 'body' in callee ? callee.body : undefined;
    if (!body || !ts.isBlock(body)) return body;
    return body.statements.find(ts.isReturnStatement)?.expression;
  }
}

export function isObjectAssign(node: ts.Node): node is ts.CallExpression {
  return ts.isCallExpression(node) && node.expression.getText() === 'Object.assign';
}

/** Such a node has the value of the expression inside it. */
function isWrapper(node: ts.Node): node is ts.Node & { readonly expression: ts.Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node)
  );
}

/** A parameter is not among these, because a call may replace its default value. */
function isInitialized(node: ts.Node): node is ts.Node & { readonly initializer?: ts.Expression } {
  return (
    ts.isVariableDeclaration(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isPropertyDeclaration(node) ||
    ts.isEnumMember(node)
  );
}
