// Reads the library's source, and finds the members that no other code can know by name.
import ts from 'typescript';
import { isPrivate, KeptNames } from './kept-names.js';
import { classOfThis, isReadFromThis, propertyNameIn, visit } from './syntax.js';

/**
 * @param isOwn says whether a node is in the library's source
 * @param entries the source files whose exports are the API
 * @returns `kept` has the names that must stay wherever they are, unless `privateNames` has them for
 *   that class. `privateNames` maps each class declaration to the private members that it may rename.
 */
export function survey(program, isOwn, entries) {
  const checker = program.getTypeChecker();
  const kept = new KeptNames(checker, isOwn);
  const context = { checker, kept, isOwn };
  const classes = [];

  // An app's subclass could define a short name too, so a class of the API keeps even its private names.
  for (const entry of entries) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
    for (const symbol of checker.getExportsOfModule(module)) exposeSymbol(symbol, context);
  }
  for (const member of kept.besideExposed) kept.keep(member);

  for (const file of program.getSourceFiles()) {
    const rules = isOwn(file) ? OWN_RULES : [keepForeignMembers];
    visit(file, (node) => {
      for (const rule of rules) rule(node, context);
      if (ts.isClassDeclaration(node) && node.name && isOwn(file)) classes.push(node);
    });
  }

  const mayRename = (member) =>
    isPrivate(member) && ts.isIdentifier(member.name ?? member) && !kept.privateMembers.has(member);
  const namesIn = (node) =>
    membersOf(node)
      .filter(mayRename)
      .map(({ name }) => name.text);
  return { kept: kept.names, privateNames: new Map(classes.map((node) => [node, namesIn(node)])) };
}

const OWN_RULES = [
  keepStrings,
  keepUnknownMembers,
  keepImportedNames,
  keepComputedMembers,
  keepMembersOfOpenClasses,
  followConversions,
  followCopies,
  followInheritance,
  followTypeArguments,
  exposeClaims,
];

/** Angular, NGXS and the DOM may call or read any member that they declare, on any object. */
function keepForeignMembers(node, { kept }) {
  const name = propertyNameIn(node);
  if (name) kept.names.add(name.text);
}

/** Any string may be used as a key, as in `'id' in row`. */
function keepStrings(node, { kept }) {
  if (ts.isStringLiteralLike(node)) kept.names.add(node.text);
}

/** A name stays if one of its uses is no property that the library declares, as in `(row as any).id`. */
function keepUnknownMembers(node, { checker, kept, isOwn }) {
  const isRead = ts.isPropertyAccessExpression(node) || ts.isBindingElement(node);
  const name = isRead && propertyNameIn(node);
  if (!name) return;
  const member = ts.isBindingElement(node)
    ? checker.getTypeAtLocation(node.parent).getNonNullableType().getProperty(name.text)
    : checker.getSymbolAtLocation(name);
  const declarations = member?.flags & ts.SymbolFlags.ClassMember ? member.declarations : undefined;
  if (!declarations?.length || !declarations.every(isOwn)) return void kept.names.add(name.text);

  // The compiled code has no types, so a private member is found there only as a member of `this`.
  const isHidden = (one) =>
    isPrivate(one) && !(isReadFromThis(node) && isOf(classOfThis(node), one));
  if (declarations.some(isHidden)) kept.keep(member);
}

/** The members of what `import()` gives are a module's exports, which are not renamed. */
function keepImportedNames(node, { checker, kept }) {
  if (!ts.isCallExpression(node) || node.expression.kind !== ts.SyntaxKind.ImportKeyword) return;
  const module = checker.getAwaitedType(checker.getTypeAtLocation(node));
  for (const { name } of module.getProperties()) kept.names.add(name);
}

/** The key in `table[key]` or in `for (key in table)` may name any member. */
function keepComputedMembers(node, { checker, kept }) {
  if (!ts.isElementAccessExpression(node) && !ts.isForInStatement(node)) return;
  const owner = checker.getTypeAtLocation(node.expression).getNonNullableType();
  if (ts.isForInStatement(node) || owner.flags & ts.TypeFlags.Instantiable) kept.lose(owner);
  for (const type of owner.isUnion() ? owner.types : [owner]) {
    for (const member of checker.getApparentType(type).getProperties()) kept.keep(member);
  }
}

/** A template or a decorator names members by strings, and a foreign base may have short names of its own. */
function keepMembersOfOpenClasses(node, { checker, kept, isOwn }) {
  if (!ts.isClassLike(node)) return;
  const instance = instanceOf(node, checker);
  const isForeign = (member) => !member.declarations?.every(isOwn);
  const decorators = [node, ...membersOf(node)].flatMap((one) => ts.getDecorators(one) ?? []);
  const isDecorated = decorators.some((one) => !one.getText().startsWith('@Injectable('));
  if (!isDecorated && !instance.getProperties().some(isForeign)) return;
  const constructor = checker.getTypeOfSymbol(instance.symbol);
  kept.expose(constructor);
  for (const member of [instance, constructor].flatMap((type) => type.getProperties()))
    kept.keep(member);
}

/** Every place where a value is taken for another type: arguments, assignments, results and so on. */
function followConversions(node, { checker, kept }) {
  if (!ts.isExpression(node) || node.parent.name === node || ts.isPartOfTypeNode(node)) return;
  const { parent } = node;
  // What is spread into an object is converted as a part of that object.
  if (ts.isDecorator(parent) || ts.isSpreadAssignment(parent)) return;
  if (ts.isThrowStatement(parent) || isArgumentOfReflection(node)) {
    kept.lose(checker.getTypeAtLocation(node));
  }
  const wanted = checker.getContextualType(node);
  // The type that a destructuring pattern suggests has only `any` in it, and nothing is taken for it.
  if (wanted && !wanted.pattern) kept.convert(checker.getTypeAtLocation(node), wanted);
  // The compiler may take one alternative for another, as in `isNew ? row : rowWithMore`.
  const joined = joinedTypeOf(node, checker);
  if (joined) kept.convert(checker.getTypeAtLocation(node), joined);
}

/** `{ ...row }` and `{ id, ...rest }` copy the members that a type hides too. */
function followCopies(node, { checker, kept }) {
  const typeOf = (one) => checker.getTypeAtLocation(one);
  if (ts.isSpreadAssignment(node)) {
    kept.carry(typeOf(node.expression), typeOf(node.parent));
    const wanted = checker.getContextualType(node.parent);
    if (wanted) kept.carry(typeOf(node.expression), wanted);
  } else if (ts.isBindingElement(node) && node.dotDotDotToken) {
    kept.carry(typeOf(node.parent), typeOf(node.name));
  }
}

function followInheritance(node, { checker, kept }) {
  if (!ts.isClassLike(node) && !ts.isInterfaceDeclaration(node)) return;
  for (const base of node.heritageClauses?.flatMap(({ types }) => [...types]) ?? []) {
    kept.convert(instanceOf(node, checker), checker.getTypeAtLocation(base));
  }
}

function followTypeArguments(node, { checker, kept, isOwn }) {
  if (ts.isTypeReferenceNode(node) || ts.isExpressionWithTypeArguments(node)) {
    const type = checker.getTypeAtLocation(node);
    const parameters = type.symbol?.declarations?.some(isOwn) && type.target?.typeParameters;
    if (!parameters) return;
    const given = checker.getTypeArguments(type);
    parameters.forEach((parameter, index) => kept.bind(parameter, given[index]));
  }
  if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) return;
  const signature = checker.getResolvedSignature(node);
  const given = checker.getTypeArgumentsForResolvedSignature(signature) ?? [];
  const { declaration } = signature;
  if (given.length === 0) return;
  const parameters = declaration && checker.getSignatureFromDeclaration(declaration).typeParameters;
  given.forEach((type, index) => {
    const parameter = parameters?.[index];
    if (parameter && hasOwnBody(declaration, isOwn)) kept.bind(parameter, type);
    // Other code can return a `T` without a cast only if it was given one, unlike `query<T>(text)`.
    else if (!parameter || !(ts.isNewExpression(node) || takes(declaration, parameter)))
      kept.expose(type);
    else if (isOwn(declaration)) kept.expose(type);
  });
}

/** What the source says of a value without proof: a type guard, `declare` and an overload. */
function exposeClaims(node, { checker, kept }) {
  if (ts.isTypePredicateNode(node) && node.type)
    kept.expose(checker.getTypeFromTypeNode(node.type));
  if (ts.isAssertionExpression(node) && !ts.isConstTypeReference(node.type)) {
    const [given, claimed] = [node.expression, node].map((one) => checker.getTypeAtLocation(one));
    if (!checker.isTypeAssignableTo(given, claimed)) kept.expose(claimed);
  }
  const isDeclared =
    ts.isDeclaration(node) && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Ambient;
  const isFunction = ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node);
  const isOverload =
    isFunction && !node.body && !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Abstract);
  if (isDeclared || isOverload) kept.expose(checker.getTypeAtLocation(node));
}

function exposeSymbol(alias, { checker, kept }) {
  const symbol = resolved(alias, checker);
  if (symbol.flags & ts.SymbolFlags.Value) kept.expose(checker.getTypeOfSymbol(symbol));
  if (symbol.flags & ts.SymbolFlags.Type) kept.expose(checker.getDeclaredTypeOfSymbol(symbol));
}

function resolved(symbol, checker) {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

function instanceOf(declaration, checker) {
  return checker.getDeclaredTypeOfSymbol(checker.getTypeAtLocation(declaration).symbol);
}

/** The members of a class, with those that its constructor declares as parameters. */
function membersOf({ members }) {
  return members.flatMap((member) =>
    ts.isConstructorDeclaration(member) ? [...member.parameters] : member,
  );
}

function isOf(classDeclaration, member) {
  return classDeclaration !== undefined && membersOf(classDeclaration).includes(member);
}

function hasOwnBody(declaration, isOwn) {
  return isOwn(declaration) && declaration.body !== undefined;
}

function takes({ parameters }, { symbol }) {
  return parameters.some((parameter) => parameter.getText().split(/\W/).includes(symbol.name));
}

/** These are generic, and yet they work on the names of what they are given. */
function isArgumentOfReflection(node) {
  const { arguments: given, expression: callee } = node.parent;
  return given?.includes(node) && /^(Object\.|Reflect\.|Proxy$)/.test(callee.getText());
}

function joinedTypeOf(node, checker) {
  const { parent } = node;
  const { QuestionQuestionToken, BarBarToken } = ts.SyntaxKind;
  const isBranch = ts.isConditionalExpression(parent) && node !== parent.condition;
  const isFallback = [QuestionQuestionToken, BarBarToken].includes(parent.operatorToken?.kind);
  if (isBranch || isFallback) return checker.getTypeAtLocation(parent);
  if (ts.isArrayLiteralExpression(parent))
    return checker.getTypeAtLocation(parent).getNumberIndexType();
  if (!ts.isReturnStatement(parent)) return undefined;
  const signature = checker.getSignatureFromDeclaration(
    ts.findAncestor(node, (one) => one !== node && ts.isFunctionLike(one)),
  );
  return signature.declaration.type ? undefined : checker.getAwaitedType(signature.getReturnType());
}
