import { type Binary, bytesOf } from './binary';
import { encode } from './encode';
import { isDomException, type Kind, kindOf, tagOf } from './kind';
import { valueTypeOf, type ValueTypes } from './value-type';

/** The kind by which two values can be compared, if there is one. */
export function sharedKind(left: unknown, right: unknown, types: ValueTypes): Kind | undefined {
  const [type, other] = [valueTypeOf(left, types), valueTypeOf(right, types)];
  if (type ?? other) return type === other ? 'typed' : undefined;
  const kind = kindOf(left);
  if (kind === 'error' && isDomException(left) !== isDomException(right)) return undefined;
  if (kind === kindOf(right)) return kind;
  return Array.isArray(left) && Array.isArray(right) ? 'sparse' : undefined;
}

/** Compares two objects that hold no other values. A platform object equals only itself. */
export function leavesAreEqual(
  kind: Kind | undefined,
  left: unknown,
  right: unknown,
  types: ValueTypes,
): boolean {
  switch (kind) {
    case 'typed': {
      const [a, b] = [encode(left, true, types), encode(right, true, types)];
      return a.json === b.json && !a.attachments;
    }
    case 'date':
      return Object.is((left as Date).getTime(), (right as Date).getTime());
    case 'regexp':
      return String(left) === String(right);
    case 'binary': {
      const before = bytesOf(left as Binary);
      const after = bytesOf(right as Binary);
      return (
        tagOf(left) === tagOf(right) &&
        before.length === after.length &&
        before.every((byte, index) => byte === after[index])
      );
    }
    default:
      return false;
  }
}
