import { isObject } from './kind';

/** A class whose instances keep their methods between windows. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each type has its own, and they share a list
export interface ValueType<Value = any, Data = any> {
  /** The same in every window. */
  readonly name: string;
  /** Is asked only about objects that are neither plain nor arrays. */
  is(value: unknown): boolean;
  /** Gives data that can be sent, which may hold other value types. */
  encode(value: Value): Data;
  /** The data may be any peer's. */
  decode(data: Data): Value;
}

export type ValueTypes = readonly ValueType[] | undefined;

export function valueTypeOf(value: unknown, types: ValueTypes): ValueType | undefined {
  if (!types || !isObject(value) || Array.isArray(value)) return undefined;
  if (Object.getPrototypeOf(value) === Object.prototype) return undefined;
  return types.find((type) => type.is(value));
}

export function areValueTypes(types: unknown): boolean {
  return (
    Array.isArray(types) &&
    types.every(isValueType) &&
    new Set(types.map(({ name }: ValueType) => name)).size === types.length
  );
}

function isValueType(type: unknown): boolean {
  const hasMethod = (key: string): boolean => isObject(type) && typeof type[key] === 'function';
  return (
    ['is', 'encode', 'decode'].every(hasMethod) && typeof (type as ValueType).name === 'string'
  );
}
