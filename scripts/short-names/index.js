// A bundler plugin that shortens the names of members which only the library itself uses.
// An app's minifier shortens variables, but cannot tell which properties it may rename.
//
// - A private member gets a small letter, which is unique within its class and that class's relatives.
// - Any other name is shortened everywhere or nowhere, so two types that fit each other go on fitting.
//   It gets capitals, and so never meets the short name of a private member.
// - No short name is one that the library has for anything else.
import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { RolldownMagicString } from 'rolldown';
import ts from 'typescript';
import { survey } from './survey.js';
import { classOfThis, isReadFromThis, isShorthand, propertyNameIn, visit } from './syntax.js';

const SMALL_LETTERS = 'etnirsoahculdfpmgvybwkxjqz';
const CAPITALS = SMALL_LETTERS.toUpperCase();

/**
 * @param tsconfig that of the library, which must have been compiled by it
 * @param entries the source files whose exports are the API
 */
export function shortNames({ tsconfig, entries }) {
  const { config } = ts.readConfigFile(tsconfig, ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(
    config,
    ts.sys,
    resolve(dirname(tsconfig)),
  );
  const program = ts.createProgram(fileNames, options);
  const sources = new Set(fileNames.toSorted().map((path) => program.getSourceFile(path)));
  const isOwn = (node) => sources.has(node.getSourceFile());
  const { kept, privateNames } = survey(
    program,
    isOwn,
    entries.map((path) => resolve(path)),
  );

  const modules = new Map();
  for (const source of sources) {
    if (source.isDeclarationFile) continue;
    const path = join(options.outDir, relative(options.rootDir, source.fileName)).replace(
      /\.ts$/,
      '.js',
    );
    const classes = [...privateNames].filter(([node]) => node.getSourceFile() === source);
    modules.set(path, usesIn(path, classes));
  }
  const uses = [...modules.values()].flat();
  for (const use of uses) if (use.isGenerated) kept.add(use.name);
  chooseNames(uses, kept, program.getTypeChecker());

  return {
    name: 'short-names',
    transform(code, path) {
      return modules.has(path) ? rename(code, modules.get(path)) : undefined;
    },
  };
}

/** Each place where a compiled file names a property. `owner` is the class, if the member is a private one. */
function usesIn(path, classes) {
  const file = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);
  const uses = [];
  visit(file, (node) => {
    const identifier = propertyNameIn(node);
    if (!identifier) return;
    const name = identifier.text;
    const isMemberOfThis = isReadFromThis(node) || ts.isClassLike(node.parent);
    const className = isMemberOfThis ? classOfThis(node)?.name?.text : undefined;
    const matches = classes.filter(([one]) => one.name.text === className);
    if (matches.length > 1)
      throw new Error(`${path} has two classes named ${className}. Rename one.`);
    const [owner] = matches.find(([, names]) => names.includes(name)) ?? [];
    const isGenerated = Boolean(ts.findAncestor(node, isAngularDeclaration));
    uses.push({
      name,
      owner,
      start: identifier.getStart(),
      isShorthand: isShorthand(node),
      isGenerated,
    });
  });
  return uses;
}

/** Angular's compiler adds these calls, and its linker reads their properties. */
function isAngularDeclaration(node) {
  return ts.isCallExpression(node) && node.expression.name?.text.startsWith('ɵɵ');
}

/** Sets `short` on each use that is to be renamed. */
function chooseNames(uses, kept, checker) {
  const isShared = ({ owner, name }) => !owner && !kept.has(name);
  const taken = new Set(uses.map(({ name }) => name));
  assignNames(uses.filter(isShared), namesFrom(CAPITALS, taken.union(kept)));

  const families = Map.groupBy(
    uses.filter(({ owner }) => owner),
    ({ owner }) => firstAncestorOf(owner, checker),
  );
  for (const family of families.values()) assignNames(family, namesFrom(SMALL_LETTERS, taken));
}

/** The name that is used most gets the first short name. Equal counts go by the order of the source. */
function assignNames(uses, shortNames) {
  const groups = [...Map.groupBy(uses, ({ name }) => name).values()];
  for (const group of groups.toSorted((one, other) => other.length - one.length)) {
    const short = shortNames.next().value;
    for (const use of group) use.short = short;
  }
}

/** Single letters, then pairs of letters, and so on. */
function* namesFrom(letters, taken) {
  const nameOf = (index) =>
    (index < letters.length ? '' : nameOf(Math.floor(index / letters.length) - 1)) +
    letters[index % letters.length];
  for (let index = 0; ; index++) {
    if (!taken.has(nameOf(index))) yield nameOf(index);
  }
}

/** A class and its subclasses put their private members on the same objects. */
function firstAncestorOf(declaration, checker) {
  const [base] = checker.getTypeAtLocation(declaration).getBaseTypes();
  const parent = base?.symbol?.valueDeclaration;
  return parent && ts.isClassDeclaration(parent) ? firstAncestorOf(parent, checker) : declaration;
}

function rename(code, uses) {
  const edited = new RolldownMagicString(code);
  for (const { name, short, start, isShorthand } of uses) {
    if (!short) continue;
    const end = start + name.length;
    if (code.slice(start, end) !== name) throw new Error(`Another plugin has moved "${name}".`);
    edited.update(start, end, isShorthand ? `${short}: ${name}` : short, { storeName: true });
  }
  return { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }).toString() };
}
