/*
 * Matches paths such as `courses.current` or `**.isLoading` against a state, one key at a time.
 *
 *   const paths = parseFieldPaths('localFields', ['courses.*.isOpen']);
 *   paths.below('user');                                        // undefined: no path goes there
 *   paths.below('courses')?.below('7')?.below('isOpen')?.isMatch; // true
 */

import { SyncError } from '../sync-error';

const ONE_KEY = '*';
const ANY_KEYS = '**';

/** The keys of a path that are still to be matched. */
type Remainder = readonly string[];

/** What is left of the paths at one place in a state. Places with equal remainders share one instance. */
export class FieldPaths {
  /** A path ends at this place. */
  readonly isMatch: boolean;

  /** The keys that a path spells out here. All other keys lead to the same place. */
  private readonly namedKeys: ReadonlySet<string>;
  private readonly places = new Map<string, FieldPaths | undefined>();

  constructor(
    private readonly remainders: readonly Remainder[],
    private readonly instances = new Map<string, FieldPaths>(),
  ) {
    this.isMatch = remainders.some((keys) => keys.length === 0);
    this.namedKeys = new Set(remainders.map(([first]) => first));
  }

  /** The paths that go on through a key, if any does. */
  below(key: string): FieldPaths | undefined {
    const step = this.namedKeys.has(key) ? key : ONE_KEY;
    if (!this.places.has(step)) this.places.set(step, this.follow(step));
    return this.places.get(step);
  }

  private follow(key: string): FieldPaths | undefined {
    const remainders = this.remainders.flatMap((keys) => afterKey(keys, key));
    if (remainders.length === 0) return undefined;
    const distinct = new Map(remainders.map((keys) => [keys.join('.'), keys]));
    const name = JSON.stringify([...distinct.keys()].sort());
    const paths =
      this.instances.get(name) ?? new FieldPaths([...distinct.values()], this.instances);
    this.instances.set(name, paths);
    return paths;
  }
}

/** Throws a `config` error that quotes the first malformed path. */
export function parseFieldPaths(option: string, paths: readonly string[]): FieldPaths {
  const parsed = paths.map((path) => {
    const keys = path.split('.');
    const fault = faultOf(keys);
    if (fault) throw new SyncError('config', `The path "${path}" in "${option}" ${fault}.`);
    return keys;
  });
  return new FieldPaths(parsed.flatMap(withSkippedWildcards));
}

function faultOf(keys: Remainder): string | undefined {
  if (keys.some((key) => key === '' || key !== key.trim())) {
    return 'has an empty key, or a space around a key';
  }
  if (keys.some((key) => /[[\]]/.test(key))) {
    return 'has a bracket, but a path does not go into a list';
  }
  if (keys.some((key) => key.includes('*') && key !== ONE_KEY && key !== ANY_KEYS)) {
    return 'has a wildcard that is not a whole key: "*" is one key, and "**" any number of keys';
  }
  if (keys.length < 2) return 'must name a state and then a field, as "courses.current" does';
  return undefined;
}

function afterKey(keys: Remainder, key: string): Remainder[] {
  const [first, ...rest] = keys;
  if (first === ANY_KEYS) return withSkippedWildcards(keys);
  return first === key || first === ONE_KEY ? withSkippedWildcards(rest) : [];
}

/** `**` may stand for no key at all, so what follows it may be next too. */
function withSkippedWildcards(keys: Remainder): Remainder[] {
  return keys[0] === ANY_KEYS ? [keys, ...withSkippedWildcards(keys.slice(1))] : [keys];
}
