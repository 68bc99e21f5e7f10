import { SchematicsException, strings } from '@angular-devkit/schematics';
import type { State } from '../states/find-states';

export interface MatchedNames {
  /** The names to write into the list of shared states. */
  readonly shared: readonly string[];
  readonly warnings: readonly string[];
}

export function parseShare(list: string): string[] {
  const names = list.split(/[\s,]+/).filter(Boolean);
  const wrong = names.find((name) => !/^\w+$/.test(name));
  if (wrong === undefined) return [...new Set(names)];
  throw new SchematicsException(
    `--share takes the names of top-level states, such as "session,cart". "${wrong}" is not one.`,
  );
}

/** Matches each requested name to a top-level state, by the state's name or by that of its class. */
export function matchNames(requested: readonly string[], states: readonly State[]): MatchedNames {
  const shared = new Set<string>();
  const warnings: string[] = [];
  for (const name of requested) {
    const state = findState(name, states);
    const parent = states.find((candidate) => findState(name, descendantsOf(candidate)));
    if (state) {
      shared.add(state.name);
    } else if (parent) {
      warnings.push(
        `"${name}" is nested in the state "${parent.name}", and only a top-level state can be listed.\n` +
          `  It is left out. To share it, list "${parent.name}".`,
      );
    } else {
      shared.add(name);
      warnings.push(
        `"${name}" matches no state that was found.${nearestMatch(name, states)}\n` +
          '  It is listed all the same, since it may come from a package. Correct it if it does not.',
      );
    }
  }
  return { shared: [...shared], warnings };
}

function findState(name: string, states: readonly State[]): State | undefined {
  return (
    states.find((state) => state.name === name) ?? states.find((state) => state.className === name)
  );
}

function descendantsOf({ children }: State): State[] {
  return children.flatMap((child) => [child, ...descendantsOf(child)]);
}

function nearestMatch(name: string, states: readonly State[]): string {
  const distanceTo = (text: string): number =>
    strings.levenshtein(name.toLowerCase(), text.toLowerCase());
  const distanceOf = (state: State): number =>
    Math.min(distanceTo(state.name), distanceTo(state.className));
  const nearest = [...states].sort((a, b) => distanceOf(a) - distanceOf(b)).at(0);
  return nearest ? ` The nearest is "${nearest.name}".` : '';
}
