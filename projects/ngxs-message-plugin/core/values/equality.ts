import { type Binary, bytesOf } from './binary';
import { isDomException, type Kind, kindOf, tagOf } from './kind';

/** The kind by which two values can be compared, if there is one. */
export function sharedKind(left: unknown, right: unknown): Kind | undefined {
  const kind = kindOf(left);
  if (kind === 'error' && isDomException(left) !== isDomException(right)) return undefined;
  if (kind === kindOf(right)) return kind;
  return Array.isArray(left) && Array.isArray(right) ? 'sparse' : undefined;
}

/** Compares two objects that hold no other values. A platform object equals only itself. */
export function leavesAreEqual(kind: Kind | undefined, left: unknown, right: unknown): boolean {
  switch (kind) {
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
