import { MAX_DEPTH } from '../limits';
import { containerOf } from './collections';
import { isErrorLike, isObject, kindOf } from './kind';
import { formatPath } from './path';
import { valueTypeOf, type ValueTypes } from './value-type';

export interface Instance {
  readonly path: string;
  readonly className: string;
}

/**
 * Finds the objects that will arrive without the methods of their class. Errors are not among them:
 * they are read for their fields.
 * @param seen what need not be searched again; pass the same set for each version of a state
 */
export function findInstances(
  root: unknown,
  types: ValueTypes,
  seen = new WeakSet<object>(),
): Instance[] {
  const found: Instance[] = [];

  function visit(value: unknown, path: readonly unknown[]): void {
    if (!isObject(value) || seen.has(value) || path.length > MAX_DEPTH) return;
    seen.add(value);
    try {
      if (valueTypeOf(value, types)) return;
      const kind = kindOf(value);
      if (kind === 'native' || kind === 'unsendable' || isErrorLike(value)) return;
      const className = classWithMethods(value);
      if (className !== undefined) return void found.push({ path: formatPath(path), className });

      const container = containerOf(kind);
      const values = container?.values(value) ?? [];
      container?.keys(value).forEach((key, index) => {
        for (const child of [key, values[index]]) {
          if (isObject(child) && !seen.has(child)) {
            visit(child, [...path, isObject(key) ? index : key]);
          }
        }
      });
    } catch {
      // A value that throws is not sent at all, and is reported for that.
    }
  }

  visit(root, []);
  return found;
}

/** The name of the nearest class of the app's or a library's own that gives the value a method. */
function classWithMethods(value: object): string | undefined {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (!prototype || prototype === Object.prototype) return undefined;
  const Class = Object.hasOwn(prototype, 'constructor') ? prototype.constructor : undefined;
  if (Class && /\{\s*\[native code\]\s*\}$/.test(String(Class))) return undefined;
  const hasMethods = Object.getOwnPropertyNames(prototype).some((key) => key !== 'constructor');
  return hasMethods ? (Class?.name ?? '') : classWithMethods(prototype);
}
