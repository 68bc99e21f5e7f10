// Collects the property names that the build must keep, by following types.
//
// A property can be renamed only while the compiler sees all that touches it. There are two ways out of
// its sight, and a message or a record takes both:
//
// - A value is *lost* when it becomes an `unknown`, an `any`, an `object` or a dictionary. Other code may
//   then copy it or list its keys, as `postMessage` and `JSON.stringify` do.
// - A type is *exposed* when other code may make or use its values. That is so for the API, and for what
//   a cast or a type guard claims a value to be.
import ts from 'typescript';

const { TypeFlags, ObjectFlags, SymbolFlags, SignatureKind } = ts;

/** Generic types can unfold for ever. Two types that are still being compared at this depth are kept whole. */
const MAX_DEPTH = 12;

const SIGNATURE_KINDS = [SignatureKind.Call, SignatureKind.Construct];

export function isPrivate(declaration) {
  return Boolean(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Private);
}

export class KeptNames {
  names = new Set();
  /** The declarations of the private members that must keep their names too. */
  privateMembers = new Set();
  /** The private members of the exposed classes. Their names are still out of any other code's reach. */
  besideExposed = new Set();

  #checker;
  #isOwn;
  #lost = new Set();
  #exposed = new Set();
  #compared = new Map();
  /** For each type, the types whose values are taken for it. */
  #sources = new Map();
  /** The types that each type parameter stands for somewhere. */
  #typeArguments = new Map();

  /** @param isOwn says whether a node is in the library's source */
  constructor(checker, isOwn) {
    this.#checker = checker;
    this.#isOwn = isOwn;
  }

  /** Keeps the name of one member, even if it is private. */
  keep(member) {
    this.names.add(member.name);
    for (const declaration of member.declarations ?? []) this.privateMembers.add(declaration);
  }

  /** Keeps every name that a copy of the value would have. A copy has no methods of a class. */
  lose(type) {
    if (this.#lost.has(type)) return;
    this.#lost.add(type);
    for (const part of this.#partsOf(type)) this.lose(part);
    for (const member of this.#membersOf(type)) this.#loseMember(member);
    // A value carries the members that its type hides.
    for (const source of this.#sources.get(type) ?? []) this.lose(source);
  }

  /** Keeps every name that can be reached from the type, through calls too. */
  expose(type) {
    if (this.#exposed.has(type)) return;
    this.#exposed.add(type);
    for (const part of this.#partsOf(type)) this.expose(part);
    for (const member of this.#membersOf(type)) this.#exposeMember(member);
    if (this.#isForeignInstance(type)) return;
    for (const signature of SIGNATURE_KINDS.flatMap((kind) => this.#signaturesOf(type, kind))) {
      this.expose(signature.getReturnType());
      for (const parameter of signature.parameters) this.expose(this.#typeOf(parameter));
    }
  }

  /** Whatever befalls a type parameter, as in `value as T`, befalls each type that it stands for. */
  bind(parameter, argument) {
    addTo(this.#typeArguments, parameter, argument);
    if (this.#lost.has(parameter)) this.lose(argument);
    if (this.#exposed.has(parameter)) this.expose(argument);
  }

  /** A value of type `target` has all that one of type `source` had, whether it shows that or not. */
  carry(source, target) {
    addTo(this.#sources, target, source);
    if (this.#lost.has(target)) this.lose(source);
  }

  /** A value of type `source` is taken for a `target`.  */
  convert(source, target, depth = 0) {
    if (source === target || !addTo(this.#compared, source, target)) return;
    const convert = (from, to) => this.convert(from, to, depth + 1);

    if (source.isThisType) return convert(source.getConstraint(), target);
    if (target.isThisType) return convert(source, target.getConstraint());
    if (source.isUnion()) return source.types.forEach((one) => convert(one, target));
    if (isPrimitive(source)) return;
    if (target.isUnion()) return this.#fitting(source, target).forEach((to) => convert(source, to));
    if (isPrimitive(target)) return;
    if (this.#isSameTypeParameter(source, target)) return;
    if (depth > MAX_DEPTH || !hasShape(source) || !hasShape(target)) {
      this.lose(source);
      return this.expose(target);
    }
    if (this.#isForeignInstance(source) && this.#isForeignInstance(target)) {
      return this.#convertContainers(source, target, convert);
    }
    this.carry(source, target);
    this.#convertMembers(source, target, convert);
    this.#convertSignatures(source, target, convert);
  }

  /** For example, a `Map<string, Row>` is taken for a `ReadonlyMap<string, unknown>`. */
  #convertContainers(source, target, convert) {
    const [given, wanted] = [source, target].map((type) => this.#typeArgumentsOf(type));
    if (given.length === wanted.length) {
      given.forEach((type, index) => convert(type, wanted[index]));
    } else if (wanted.length === 1 && this.#checker.isArrayLikeType(source)) {
      given.forEach((type) => convert(type, wanted[0]));
    } else {
      this.lose(source);
      this.expose(target);
    }
  }

  #convertMembers(source, target, convert) {
    const checker = this.#checker;
    const entries = checker.getIndexInfosOfType(target);
    const isDictionary = entries.length > 0 && this.#membersOf(source).length > 0;
    const isEmpty =
      [target.getProperties(), target.getCallSignatures(), entries].flat().length === 0;
    const isForeign = this.#isForeignInstance(source) || this.#isForeignInstance(target);
    if (isDictionary || isEmpty || isForeign) this.lose(source);

    for (const member of this.#membersOf(source)) {
      const wanted = checker.getPropertyOfType(target, member.name);
      if (wanted) convert(this.#typeOf(member), this.#typeOf(wanted));
    }
    // A literal or a class has no members but those that it shows. Any other type may hide some.
    const isComplete = source.symbol?.flags & (SymbolFlags.ObjectLiteral | SymbolFlags.Class);
    for (const member of this.#membersOf(target)) {
      const isGiven = checker.getPropertyOfType(source, member.name);
      if (this.#isForeignInstance(source) || !(isGiven || isComplete)) this.#exposeMember(member);
    }
    for (const { type } of checker.getIndexInfosOfType(source)) {
      for (const entry of entries) convert(type, entry.type);
    }
    // The members of a value that becomes a dictionary are lost, and come back as its entries.
    if (isDictionary) for (const { type } of entries) this.expose(type);
  }

  #convertSignatures(source, target, convert) {
    // Angular takes a class for a `Type<any>`, but only to hand its instance back to the library.
    const kinds = this.#isForeignInstance(target) ? [SignatureKind.Call] : SIGNATURE_KINDS;
    for (const kind of kinds) {
      for (const given of this.#signaturesOf(source, kind)) {
        for (const wanted of this.#signaturesOf(target, kind)) {
          convert(given.getReturnType(), wanted.getReturnType());
          for (const index of given.parameters.keys()) {
            convert(
              wanted.getTypeParameterAtPosition(index),
              given.getTypeParameterAtPosition(index),
            );
          }
        }
      }
    }
  }

  #loseMember(member) {
    const isCopied = (declaration) => {
      const isMethod = ts.isClassLike(declaration.parent) && ts.isFunctionLike(declaration);
      return !isMethod && !isPrivate(declaration);
    };
    if (member.flags & SymbolFlags.Prototype) return;
    if (member.declarations?.length && !member.declarations.some(isCopied)) return;
    this.names.add(member.name);
    this.lose(this.#typeOf(member));
  }

  #exposeMember(member) {
    if (member.declarations?.some(isPrivate)) return void this.besideExposed.add(member);
    this.names.add(member.name);
    this.expose(this.#typeOf(member));
  }

  /** `T`, `NonNullable<T>` and `Awaited<T>` differ only in how far the compiler has looked at a value. */
  #isSameTypeParameter(source, target) {
    const checker = this.#checker;
    const views = [
      (type) => checker.getNonNullableType(type),
      (type) => checker.getAwaitedType(type),
    ];
    const isGeneric =
      source.flags & TypeFlags.Instantiable || target.flags & TypeFlags.Instantiable;
    return isGeneric && views.some((view) => view(source) && view(source) === view(target));
  }

  /** The alternatives of a union that the value may be taken for. */
  #fitting(source, { types }) {
    if (types.includes(source)) return [];
    const fitting = types.filter((type) => this.#checker.isTypeAssignableTo(source, type));
    return fitting.length > 0 ? fitting : types;
  }

  /** The types that this one is made of, apart from those of its members and signatures. */
  #partsOf(type) {
    const checker = this.#checker;
    if (type.isUnionOrIntersection()) return type.types;
    if (type.flags & TypeFlags.Object) {
      const entries = checker.getIndexInfosOfType(type).map((entry) => entry.type);
      const isGeneric = type.objectFlags & ObjectFlags.Mapped;
      const aliased = isGeneric ? (type.aliasTypeArguments ?? []) : [];
      return [...this.#typeArgumentsOf(type), ...entries, ...aliased];
    }
    if (!(type.flags & TypeFlags.Instantiable)) return [];
    const operands = [type.objectType, type.checkType, type.baseType, type.type];
    const bound = this.#typeArguments.get(type) ?? [];
    return [checker.getBaseConstraintOfType(type), ...operands, ...bound].filter(Boolean);
  }

  /** The members of another package's class or interface are kept anyway, and need not be followed. */
  #membersOf(type) {
    if (!hasShape(type) || this.#isForeignInstance(type)) return [];
    return this.#checker.getPropertiesOfType(type);
  }

  #isForeignInstance(type) {
    if (!(type.flags & TypeFlags.Object)) return false;
    const isInstance = type.objectFlags & (ObjectFlags.ClassOrInterface | ObjectFlags.Reference);
    return Boolean(isInstance) && !type.symbol?.declarations?.some(this.#isOwn);
  }

  #typeArgumentsOf(type) {
    if (!(type.flags & TypeFlags.Object && type.objectFlags & ObjectFlags.Reference)) return [];
    // The compiler may add the type of `this` after the declared arguments.
    return this.#checker.getTypeArguments(type).slice(0, type.target.typeParameters?.length ?? 0);
  }

  #signaturesOf(type, kind) {
    return hasShape(type) ? this.#checker.getSignaturesOfType(type, kind) : [];
  }

  #typeOf(symbol) {
    return this.#checker.getTypeOfSymbol(symbol);
  }
}

/** Adds to the set under that key. Returns whether the value is new there. */
function addTo(sets, key, value) {
  if (!sets.has(key)) sets.set(key, new Set());
  return !sets.get(key).has(value) && Boolean(sets.get(key).add(value));
}

function hasShape(type) {
  return type.isIntersection()
    ? type.types.every(hasShape)
    : Boolean(type.flags & TypeFlags.Object);
}

function isPrimitive({ flags }) {
  const { StringLike, NumberLike, BigIntLike, BooleanLike, ESSymbolLike, VoidLike } = TypeFlags;
  const values = StringLike | NumberLike | BigIntLike | BooleanLike | ESSymbolLike;
  return Boolean(flags & (values | VoidLike | TypeFlags.Null | TypeFlags.Never));
}
