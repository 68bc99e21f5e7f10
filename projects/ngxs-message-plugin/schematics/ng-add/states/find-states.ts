import type { Tree } from '@angular-devkit/schematics';
import ts from 'typescript';
import { startsHost } from '../find-store';
import { callsInto, importsOf } from '../imports';
import { type App, isTestCode } from '../workspace';
import { ConstantReader } from './constants';
import { type Field, FieldReader } from './fields';
import { createProgram } from './program';

export interface StateClass {
  readonly className: string;
  readonly file: string;
}

export interface State extends StateClass {
  readonly name: string;
  /** The fields of the state. Each nested state is among them, under its name. */
  readonly fields: readonly Field[];
  /** The states in this state's `children`. */
  readonly children: readonly State[];
}

export interface FoundStates {
  /** The top-level states, in the order of their names. */
  readonly states: readonly State[];
  /** The states whose name is computed at run time, or comes from a package. */
  readonly unnamed: readonly StateClass[];
}

/** What one `@State` decorator says. */
interface Declaration extends StateClass {
  readonly node: ts.Node;
  readonly name: string | undefined;
  readonly fields: readonly Field[];
  readonly childNodes: readonly ts.Node[];
}

/** Finds every class with a `@State` decorator, so it does not matter where a state is provided. */
export function findStates(tree: Tree, app: App, files: readonly ts.SourceFile[]): FoundStates {
  const program = createProgram(tree, app, files);
  const checker = program.getTypeChecker();
  const declarations = program
    .getSourceFiles()
    .filter((file) => files.includes(file) || !(isTestCode(file.fileName) || startsHost(file)))
    .flatMap((file) => stateCallsIn(file))
    .flatMap((call) => readDecorator(call, checker) ?? []);

  const nested = new Set(declarations.flatMap(({ childNodes }) => childNodes));
  const states = declarations
    .filter(({ node }) => !nested.has(node))
    .flatMap((declaration) => toState(declaration, declarations) ?? []);
  return {
    states: mergeNamesakes(states).sort((a, b) => a.name.localeCompare(b.name, 'en')),
    unnamed: declarations.filter(({ name }) => name === undefined),
  };
}

/** An app may import `State` through a barrel of its own. Decorators of other packages have that name too. */
function stateCallsIn(file: ts.SourceFile): ts.CallExpression[] {
  const barrels = importsOf(file)
    .map(({ moduleSpecifier }) => moduleSpecifier.getText().slice(1, -1))
    .filter((path) => path.startsWith('.') || /ngxs/i.test(path));
  return [...new Set(barrels)]
    .flatMap((path) => callsInto(path, file))
    .filter(({ name }) => name === 'State')
    .map(({ call }) => call);
}

function readDecorator(call: ts.CallExpression, checker: ts.TypeChecker): Declaration | undefined {
  const node = call.parent.parent;
  const argument = call.arguments.at(0);
  if (!ts.isDecorator(call.parent) || !ts.isClassDeclaration(node) || !argument) return undefined;

  const constants = new ConstantReader(checker);
  const options = constants.properties(argument);
  const [nameOption, children] = [options.get('name'), options.get('children')];
  const nameValue = nameOption && constants.resolve(nameOption);
  const token = nameValue && ts.isNewExpression(nameValue) ? nameValue : undefined;
  const name = token ? token.arguments?.at(0) : nameValue;
  const model = call.typeArguments?.at(0) ?? token?.typeArguments?.at(0);
  return {
    node,
    name: name && constants.text(name),
    className: node.name?.text ?? 'The default export',
    file: node.getSourceFile().fileName.slice(1),
    fields: new FieldReader(checker, constants).read(options.get('defaults'), model),
    childNodes: children ? constants.items(children) : [],
  };
}

function toState(declaration: Declaration, candidates: readonly Declaration[]): State | undefined {
  const { name, className, file, fields, childNodes } = declaration;
  if (name === undefined) return undefined;

  // A state is no candidate for its own descendants, so `children` that form a circle end.
  const others = candidates.filter((other) => other !== declaration);
  const children = others
    .filter(({ node }) => childNodes.includes(node))
    .flatMap((child) => toState(child, others) ?? []);
  return { name, className, file, children, fields: [...fields, ...children.map(asField)] };
}

function asField({ name, fields }: State): Field {
  return { key: name, isBoolean: false, choices: [], isInDefaultObject: true, fields };
}

/** Two classes of one name fill the same place in the store, so they count as one state. */
function mergeNamesakes(states: readonly State[]): State[] {
  const byName = new Map<string, State>();
  for (const state of states) {
    const first = byName.get(state.name);
    byName.set(state.name, {
      ...(first ?? state),
      fields: [...(first?.fields ?? []), ...state.fields],
      children: [...(first?.children ?? []), ...state.children],
    });
  }
  return [...byName.values()];
}
