import type { StateContext } from '@ngxs/store';
import { Observable, type Subscriber } from 'rxjs';
import { typeOf } from './action-types';
import type { HandlerBody } from './internals';
import type { Handler } from './store-rules';

interface Run {
  readonly slice: string;
  readonly action: object;
  isAsync?: boolean;
  subscriber?: Subscriber<unknown>;
  /** There once the handler has asked for its `abortSignal`. */
  controller?: AbortController;
}

/** A `finalize` may dispatch, and so start another handler. One that restarts itself would never end. */
const MAX_PASSES = 3;

/** The handlers that have returned a promise or an observable, until that ends. */
export class RunningHandlers {
  /** An action that ends while this is set did not come to an end of its own. */
  isEnding = false;

  private readonly runs = new Set<Run>();

  /** @param create makes NGXS's handler of a body */
  track(slice: string, body: HandlerBody, create: (body: HandlerBody) => Handler): Handler {
    let starting: Run;
    const handler = create((context, ...rest) => {
      const run = starting;
      const result = body(withOwnSignal(context, run), ...rest);
      run.isAsync = !!result;
      return result;
    });
    return (action, ...extra) => {
      const run: Run = { slice, action };
      starting = run;
      const result = handler(action, ...extra);
      if (!run.isAsync) return result;
      return new Observable((subscriber) => {
        run.subscriber = subscriber;
        this.runs.add(run);
        subscriber.add(() => this.runs.delete(run));
        return result.subscribe(subscriber);
      });
    };
  }

  /**
   * Ends handlers as `cancelUncompleted` does: aborts their signal and unsubscribes, so that what a
   * `finalize` writes still counts.
   * @param errorFor fails their dispatch, which otherwise counts as cancelled
   */
  end(picks: (slice: string, type: string) => boolean, errorFor?: (type: string) => Error): void {
    this.isEnding = true;
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      for (const { slice, action, controller, subscriber } of [...this.runs]) {
        const type = typeOf(action);
        if (!picks(slice, type)) continue;
        controller?.abort();
        try {
          if (errorFor) subscriber?.error(errorFor(type));
          else subscriber?.complete();
        } catch (error) {
          // One `finalize` that throws must not keep the last patch from leaving.
          console.error(error);
        }
      }
    }
    this.isEnding = false;
  }
}

/** NGXS keeps the controller of its signal to itself. Before 21 it has no signal. */
function withOwnSignal(context: StateContext<unknown>, run: Run): StateContext<unknown> {
  const original = context.abortSignal as AbortSignal | undefined;
  if (!original) return context;
  return Object.defineProperty(context, 'abortSignal', {
    get() {
      if (!run.controller) {
        const controller = new AbortController();
        run.controller = controller;
        if (original.aborted) controller.abort();
        original.addEventListener('abort', () => controller.abort());
      }
      return run.controller.signal;
    },
  });
}
