/** One `setState`. A step that finds nothing to do returns an equal state. */
export type Step<State> = (state: State) => State;

/** What an action does: one step, or several steps in one task. */
export type Handler<State> = Step<State> | readonly Step<State>[];

/** One slice of an app. */
export interface Shape<State = any> {
  readonly name: string;
  readonly initial: State;
  readonly handlers: Readonly<Record<string, Handler<State>>>;
  /** The rules that the app relies on. Any two handlers keep them when they run in turn. */
  readonly invariants: Readonly<Record<string, (state: State) => boolean>>;
}
