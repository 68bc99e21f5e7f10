import { ANY_KEY, type Field } from '../states/fields';
import type { State } from '../states/find-states';
import { isError, isRequestFlag, looksLikeWindowOwn } from './field-names';

/** When this many objects side by side have the same local field, one path with `*` names them. */
const FEWEST_FOR_WILDCARD = 3;

/** Returns the paths of a state's request flags, and of the errors beside those flags. */
export function localFieldsOf({ name, fields }: State): string[] {
  return unique(localPathsIn(fields)).map((path) => `${name}.${path}`);
}

/** Returns the paths of the other fields that may belong to one window, for the user to judge. */
export function windowFieldsOf({ name, fields }: State): string[] {
  return unique(windowPathsIn(fields)).map((path) => `${name}.${path}`);
}

function localPathsIn(fields: readonly Field[]): string[] {
  const local = requestFieldsAmong(fields);
  const shared = fields.filter((field) => fitsInPath(field) && !local.includes(field));
  const commonKeys = commonLocalKeysOf(shared);
  const deeper = shared.flatMap((field) =>
    localPathsIn(field.fields).map(
      (path) => `${commonKeys.includes(path) ? ANY_KEY : field.key}.${path}`,
    ),
  );
  return [...local.map(({ key }) => key), ...deeper];
}

/** A wildcard is safe for a key only if that key is local in every object known to have it. */
function commonLocalKeysOf(objects: readonly Field[]): string[] {
  const local = objects.flatMap(({ fields }) => requestFieldsAmong(fields));
  const all = objects.flatMap(({ fields }) => fields);
  return unique(local.map(({ key }) => key)).filter((key) => {
    const namesakes = all.filter((field) => field.key === key);
    return (
      namesakes.length >= FEWEST_FOR_WILDCARD && namesakes.every((field) => local.includes(field))
    );
  });
}

function windowPathsIn(fields: readonly Field[]): string[] {
  const local = requestFieldsAmong(fields);
  return fields
    .filter((field) => field.isInDefaultObject && fitsInPath(field) && !local.includes(field))
    .flatMap((field) =>
      looksLikeWindowOwn(field, fields)
        ? [field.key]
        : windowPathsIn(field.fields).map((path) => `${field.key}.${path}`),
    );
}

function requestFieldsAmong(fields: readonly Field[]): Field[] {
  if (!fields.some(isRequestFlag)) return [];
  return fields.filter((field) => fitsInPath(field) && (isRequestFlag(field) || isError(field)));
}

/** A path has no way to escape a dot, a bracket or a star within a key. */
function fitsInPath({ key }: Field): boolean {
  return key === ANY_KEY || (/^[^.*[\]]+$/.test(key) && key === key.trim());
}

function unique(texts: readonly string[]): string[] {
  return [...new Set(texts)];
}
