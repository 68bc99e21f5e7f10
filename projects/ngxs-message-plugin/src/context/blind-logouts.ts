/*
 * Notices a handler's logout in a window that has only its defaults. Nobody is logged in there, so the
 * logout changes no value. It shows only in how the handler writes. With `userId: (s) => s.session.user`:
 *
 *   patchState({ user: null, token: null })           a logout: it names the field that `userId` reads
 *   setState(DEFAULTS), with no getState() before     a logout: it cannot be a copy of the state
 *   setState({ ...getState(), error: null })          no logout, and neither is such a patchState
 *   patchState({ error: null })                       no logout
 *
 * A logout is declared as a reset of the fields that it names. So is whatever other handlers clear in the same
 * two ways, before or after it, since those fields may hold the user's data in the host.
 */

import { inject } from '@angular/core';
import type { StateContext } from '@ngxs/store';
import {
  areEqual,
  type FieldPath,
  isObject,
  isPlainObject,
  type Reset,
  type State,
} from '../../core';
import { type Dispatch, Ngxs } from '../ngxs';
import { ConnectionState } from './connection-state';
import { Locality } from './locality';
import { SETTINGS, TYPES } from './tokens';

type UserId = (state: State) => unknown;

/** Marks what `getState()` gives. A spread copies the mark, and so shows that a write repeats the state. */
const COPY = Symbol();

export function watchForBlindLogouts(): void {
  const { userId } = inject(SETTINGS);
  if (!userId) return;
  const { handlers } = inject(Ngxs);
  const connection = inject(ConnectionState);
  const locality = inject(Locality);
  const logouts = new BlindLogouts(userId);
  handlers.onContext = (context, path, dispatch) => {
    if (!connection.lacksState) handlers.onContext = undefined;
    else if (!locality.isLocalSlice(path[0])) logouts.watch(context, path, dispatch);
  };
}

class BlindLogouts {
  private readonly state = inject(Ngxs).state;
  private readonly connection = inject(ConnectionState);
  private readonly types = inject(TYPES);
  /** By their text, the paths that handlers have set to their defaults, and that are not yet part of a logout. */
  private readonly cleared = new Map<string, FieldPath>();
  /** When the last logout was dispatched. */
  private loggedOutAt?: number;

  constructor(private readonly userId: UserId) {}

  watch(context: StateContext<unknown>, path: FieldPath, dispatch: Dispatch): void {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- NGXS makes them closures, for handlers that destructure
    const { getState, setState, patchState } = context;
    let hasRead = false;
    context.getState = () => {
      const value = getState();
      hasRead = true;
      return isPlainObject(value) && this.connection.lacksState
        ? { ...value, [COPY]: true }
        : value;
    };
    context.setState = (given) => {
      const value = withoutMark(given);
      const isBlind = !hasRead && this.isDefault(path, value);
      const reset = isBlind ? this.resetBy([[path, value]], dispatch) : undefined;
      this.state.resetting(reset, () => setState(value));
    };
    context.patchState = (patch) => {
      const fields = isObject(patch) && !(COPY in patch) ? Object.entries(patch) : [];
      const named = fields.map(([field, value]): Named => [[...path, field], value]);
      this.state.resetting(this.resetBy(named, dispatch), () => patchState(patch));
    };
  }

  private resetBy(named: readonly Named[], dispatch: Dispatch): Reset | undefined {
    if (!this.connection.lacksState) return undefined;
    const isLogout = this.logsOut(named);
    if (isLogout) this.loggedOutAt = dispatch.at;
    const own = named.filter(([path, value]) => isLogout || this.isDefault(path, value));
    const paths = own.map(([path]) => path);
    if (this.loggedOutAt === undefined) {
      for (const path of paths) this.cleared.set(path.join('.'), path);
      return undefined;
    }

    const isStillCleared = (path: FieldPath): boolean =>
      this.isDefault(path, valueAt(this.state.current, path));
    const only = [...paths, ...[...this.cleared.values()].filter(isStillCleared)];
    const slices = [...new Set(only.map(([slice]) => slice))];
    this.cleared.clear();
    return only.length > 0 ? { slices, only, madeAt: this.loggedOutAt } : undefined;
  }

  /** Whether the write names what `userId` reads, and nobody is logged in before or after it. */
  private logsOut(named: readonly Named[]): boolean {
    const { defaults, current } = this.state;
    const before = { ...defaults, ...current };
    let isNamed = false;
    const after = named.reduce<unknown>(
      (state, [path, value]) =>
        withGetter(state, path, () => {
          isNamed = true;
          return value;
        }),
      before,
    );
    try {
      return isNobody(this.userId(before)) && isNobody(this.userId(after as State)) && isNamed;
    } catch {
      return false;
    }
  }

  private isDefault(path: FieldPath, value: unknown): boolean {
    return areEqual(valueAt(this.state.defaults, path), value, this.types);
  }
}

/** A place in the state, and the value that a handler gives it. */
type Named = readonly [path: FieldPath, value: unknown];

function isNobody(id: unknown): boolean {
  return (id ?? '') === '';
}

function valueAt(state: State, path: FieldPath): unknown {
  return path.reduce<unknown>((owner, key) => (isObject(owner) ? owner[key] : undefined), state);
}

/** A copy of `owner` in which the path leads to a getter. The getters that `owner` has are kept, and not called. */
function withGetter(owner: unknown, [key, ...rest]: FieldPath, get: () => unknown): unknown {
  const fields = Object.getOwnPropertyDescriptors(owner ?? {});
  const field = rest.length > 0 ? { value: withGetter(fields[key]?.value, rest, get) } : { get };
  return Object.defineProperties({}, { ...fields, [key]: { ...field, enumerable: true } });
}

function withoutMark(value: unknown): unknown {
  if (!isObject(value) || !(COPY in value)) return value;
  const copy = { ...value };
  Reflect.deleteProperty(copy, COPY);
  return copy;
}
