// Where property names are, in TypeScript and in the JavaScript that it is compiled to.
import ts from 'typescript';

export function visit(node, visitor) {
  visitor(node);
  ts.forEachChild(node, (child) => visit(child, visitor));
}

/** The identifier by which a node declares, reads or writes a property, if it does. */
export function propertyNameIn(node) {
  const name = isDestructuredProperty(node) ? (node.propertyName ?? node.name) : namedMember(node);
  return name && ts.isIdentifier(name) ? name : undefined;
}

/** Whether one identifier is both a property and a variable, as in `{ id }`. */
export function isShorthand(node) {
  return (
    ts.isShorthandPropertyAssignment(node) || (ts.isBindingElement(node) && !node.propertyName)
  );
}

/** Whether the node is `this.name`, or the `name` in `const { name } = this`. */
export function isReadFromThis(node) {
  const owner = ts.isBindingElement(node) ? node.parent.parent.initializer : node.expression;
  const isRead = ts.isBindingElement(node) || ts.isPropertyAccessExpression(node);
  return isRead && owner?.kind === ts.SyntaxKind.ThisKeyword;
}

/** The class that `this` belongs to at that node, if any. */
export function classOfThis(node) {
  const hasOwnThis = (one) =>
    ts.isClassElement(one) || (ts.isFunctionLike(one) && !ts.isArrowFunction(one));
  const { parent } = ts.findAncestor(node, hasOwnThis) ?? {};
  return parent && ts.isClassLike(parent) ? parent : undefined;
}

function isDestructuredProperty(node) {
  return (
    ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent) && !node.dotDotDotToken
  );
}

function namedMember(node) {
  const isMember =
    ts.isClassElement(node) || ts.isTypeElement(node) || ts.isObjectLiteralElement(node);
  return isMember || ts.isPropertyAccessExpression(node) ? node.name : undefined;
}
