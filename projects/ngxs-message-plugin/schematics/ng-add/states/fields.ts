import ts from 'typescript';
import { type ConstantReader, isObjectAssign } from './constants';
import { STANDARD_LIBRARY } from './program';

/** The key that stands for every key of a dictionary, as it does in a path of `localFields`. */
export const ANY_KEY = '*';

/** A field of a state, as the state's defaults and its model describe it. */
export interface Field {
  readonly key: string;
  readonly isBoolean: boolean;
  /** The texts of a union such as `'idle' | 'loading'`, or the names in an enum. */
  readonly choices: readonly string[];
  /** The object that holds this field exists in the defaults, and does not arrive later as data. */
  readonly isInDefaultObject: boolean;
  /** The fields inside this one. Only a plain object has any. */
  readonly fields: readonly Field[];
}

/** What the source code says about one place in a state. */
interface Place {
  readonly value: ts.Node | undefined;
  readonly types: readonly ts.Type[];
  readonly depth: number;
  /** How many of the objects above this place are known only from their types. */
  readonly depthInTypes: number;
}

/** These limits end the walk through a model or a constant that refers to itself. */
const MAX_DEPTH = 12;
const MAX_DEPTH_IN_TYPES = 3;

/** Lists the fields of a state. The model adds those that the defaults leave out. */
export class FieldReader {
  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly constants: ConstantReader,
  ) {}

  read(defaults: ts.Node | undefined, model: ts.TypeNode | undefined): Field[] {
    const types = model ? [this.checker.getTypeFromTypeNode(model)] : [];
    return this.fieldsAt({ value: defaults, types, depth: 0, depthInTypes: 0 });
  }

  private fieldsAt(place: Place): Field[] {
    if (place.depth >= MAX_DEPTH || place.depthInTypes >= MAX_DEPTH_IN_TYPES) return [];
    const value = place.value && this.constants.resolve(place.value);
    // NGXS copies the top level of the defaults, so only there does an instance become plain.
    const isInstance = value !== undefined && ts.isNewExpression(value);
    if (isInstance && place.depth > 0) return [];

    const isLiteral = !!value && (ts.isObjectLiteralExpression(value) || isObjectAssign(value));
    const isDefaultObject = isInstance || isLiteral;
    // An app may declare its model as a class, and still fill it with object literals.
    const mayBeClass = isDefaultObject || place.depth === 0;
    const values = value ? this.constants.properties(value) : new Map<string, ts.Node>();
    const members = this.typesAt(place)
      .filter((type) => this.isObject(type) && (mayBeClass || !isClass(type)))
      .map((type) => this.membersOf(type));
    const keys = new Set([values, ...members].flatMap((source) => [...source.keys()]));

    return [...keys].map((key) => {
      const inner: Place = {
        value: values.get(key),
        types: members.flatMap((types) => types.get(key) ?? []),
        depth: place.depth + 1,
        depthInTypes: isDefaultObject ? 0 : place.depthInTypes + 1,
      };
      const types = this.typesAt(inner);
      return {
        key,
        isBoolean: types.some(({ flags }) => flags & ts.TypeFlags.BooleanLike),
        choices: types.flatMap((type) => choiceOf(type) ?? []),
        isInDefaultObject: isDefaultObject && key !== ANY_KEY,
        fields: this.fieldsAt(inner),
      };
    });
  }

  /** Returns each type that the place may have, with unions taken apart. */
  private typesAt({ value, types }: Place): ts.Type[] {
    const nodes = value ? [value, this.constants.resolve(value)] : [];
    const ofValue = nodes.map((node) => this.checker.getTypeAtLocation(node));
    const all = [...types, ...ofValue].flatMap((type) => (type.isUnion() ? type.types : [type]));
    return [...new Set(all)];
  }

  private isObject(type: ts.Type): boolean {
    if (type.isIntersection()) return type.types.every((part) => this.isObject(part));
    return (
      (type.flags & ts.TypeFlags.Object) !== 0 &&
      !this.checker.isArrayLikeType(type) &&
      !isBuiltIn(type)
    );
  }

  private membersOf(type: ts.Type): Map<string, ts.Type> {
    const members = new Map(
      type.getProperties().map((member) => [member.name, this.checker.getTypeOfSymbol(member)]),
    );
    const entry = type.getStringIndexType() ?? type.getNumberIndexType();
    return entry ? members.set(ANY_KEY, entry) : members;
  }
}

function choiceOf(type: ts.Type): string | undefined {
  if (type.flags & ts.TypeFlags.EnumLiteral) return type.getSymbol()?.name;
  return type.isStringLiteral() ? type.value : undefined;
}

function isClass(type: ts.Type): boolean {
  return ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class) !== 0;
}

/** `Date` is such a type. `Record` and `Partial` are not, since they are no interfaces. */
function isBuiltIn(type: ts.Type): boolean {
  return (type.getSymbol()?.declarations ?? []).some(
    (node) => ts.isInterfaceDeclaration(node) && node.getSourceFile().fileName === STANDARD_LIBRARY,
  );
}
