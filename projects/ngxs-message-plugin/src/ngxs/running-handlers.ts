import type { StateContext } from '@ngxs/store';
import { Observable, type Subscriber } from 'rxjs';
import type { Peer } from '../../core';
import { typeOf } from './action-types';
import type { Cause } from './cause';
import { guardContext } from './handler-context';
import type { HandlerBody } from './internals';
import type { Handler } from './store-rules';

export interface Cancellation {
  picks(slice: string, sender?: Peer): boolean;
  /** A handler that was picked has tried to write or to dispatch. This is called once for each. */
  onLateCall(slice: string, type: string): void;
}

/** The cancellations after some moment, as a linked list. Only a handler from before one keeps it in memory. */
interface Later {
  next?: Later & { readonly cancellation: Cancellation };
}

interface Run {
  readonly slice: string;
  readonly action: object;
  readonly sender?: Peer;
  /** A listener, which nothing cancels, has none. */
  later?: Later;
  /** The handler has returned, and what it returned has ended. */
  isOver?: boolean;
  hasCalledLate?: boolean;
  subscriber?: Subscriber<unknown>;
  /** There once the handler has asked for its `abortSignal`. */
  controller?: AbortController;
}

/** A `finalize` may dispatch, and so start another handler. One that restarts itself would never end. */
const MAX_PASSES = 3;

/** The handlers that have returned a promise or an observable, until that ends. */
export class RunningHandlers {
  /** An action that ends while this is set is cut short because its window closes or steps down. */
  isEnding = false;

  private readonly runs = new Set<Run>();
  private now: Later = {};
  private finalizing?: Run;

  constructor(private readonly cause: Cause) {}

  /** @param create makes NGXS's handler of a body */
  track(slice: string, body: HandlerBody, create: (body: HandlerBody) => Handler): Handler {
    let starting: Run;
    const handler = create((context, ...rest) => {
      const run = starting;
      guardContext(context, {
        admit: () => admit(run),
        isFinalizing: () => this.finalizing === run,
      });
      const result = body(withOwnSignal(context, run), ...rest);
      run.isOver = !result;
      return result;
    });
    return (action, ...extra) => {
      const run: Run = { slice, action, sender: this.cause.current?.sender, later: this.now };
      starting = run;
      const result = handler(action, ...extra);
      if (run.isOver) return result;
      return new Observable((subscriber) => {
        run.subscriber = subscriber;
        this.runs.add(run);
        const subscription = result.subscribe(subscriber);
        subscriber.add(() => {
          this.runs.delete(run);
          run.isOver = true;
        });
        return subscription;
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
      for (const run of [...this.runs]) {
        const type = typeOf(run.action);
        if (picks(run.slice, type)) unsubscribe(run, errorFor?.(type));
      }
    }
    this.isEnding = false;
  }

  /**
   * From now on, the handlers so far that this picks can neither write nor dispatch. They are unsubscribed
   * from at the end of the task, as this may be called in the middle of a write.
   */
  cancel(cancellation: Cancellation): void {
    const next: Later['next'] = { cancellation };
    this.now.next = next;
    this.now = next;
    void Promise.resolve().then(() => {
      for (const run of [...this.runs].filter(cancellationOf)) {
        this.finalizing = run;
        unsubscribe(run);
        this.finalizing = undefined;
      }
    });
  }
}

function cancellationOf({ later, slice, sender }: Run): Cancellation | undefined {
  for (let entry = later?.next; entry; entry = entry.next) {
    if (entry.cancellation.picks(slice, sender)) return entry.cancellation;
  }
  return undefined;
}

/**
 * A handler that is over and has not been heard from since may be waiting for a response. One that has
 * is a listener, such as to an identity provider, and the next login may depend on it.
 */
function admit(run: Run): boolean {
  const cancellation = cancellationOf(run);
  if (!cancellation) {
    if (run.isOver) run.later = undefined;
    return true;
  }
  const isFirst = !run.hasCalledLate;
  run.hasCalledLate = true;
  if (isFirst) cancellation.onLateCall(run.slice, typeOf(run.action));
  return false;
}

function unsubscribe({ controller, subscriber }: Run, error?: Error): void {
  controller?.abort();
  try {
    if (error) subscriber?.error(error);
    else subscriber?.complete();
  } catch (thrown) {
    // One `finalize` that throws must not keep the others running, or the last patch from leaving.
    console.error(thrown);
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
        if (original.aborted || cancellationOf(run)) controller.abort();
        original.addEventListener('abort', () => controller.abort());
      }
      return run.controller.signal;
    },
  });
}
