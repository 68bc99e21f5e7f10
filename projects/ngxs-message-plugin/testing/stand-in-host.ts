import { zoneAwareClock } from '../browser';
import {
  createTransport,
  GenerationTracker,
  Host,
  isTransportFactory,
  logError,
  type Peer,
  type State,
} from '../core';
import type { TestTransport } from './test-network';

/** An action that a child has sent. Its dispatch stays pending until it is answered. */
export interface ForwardedAction {
  /** Its type and its fields, as a plain object. */
  readonly action: { readonly type: string; readonly [field: string]: unknown };
  readonly peer: Peer;
  succeed(): void;
  fail(error: unknown): void;
  cancel(): void;
}

/** A host with no store and no handlers, for testing a child by itself. */
export class StandInHost<S extends object = Record<string, unknown>> {
  /** Every action that has arrived, oldest first. */
  readonly forwarded: ForwardedAction[] = [];

  private readonly host: Host;
  private readonly handlers = new Map<string, (action: never) => unknown>();
  private current: S;
  private onChange?: () => void;

  constructor(transport: TestTransport, state: S) {
    if (!isTransportFactory(transport)) {
      throw new TypeError('A StandInHost takes network.transport(), and then its state.');
    }
    this.current = state;
    this.host = new Host({
      transport: createTransport(transport, 'host', zoneAwareClock),
      clock: zoneAwareClock,
      debounce: 0,
      generations: new GenerationTracker(),
      observer: { status: () => undefined, peers: () => undefined, error: logError },
      store: {
        state: () => this.current as State,
        watch: (onChange) => {
          this.onChange = onChange;
          return () => {
            this.onChange = undefined;
          };
        },
        run: (request, peer, settle) => {
          if (request.kind !== 'action') return settle({ status: 'done' });
          const { type, fields } = request.action;
          let isAnswered = false;
          const answer: typeof settle = (outcome) => {
            if (isAnswered) throw new Error(`The action "${type}" has been answered already.`);
            isAnswered = true;
            settle(outcome);
          };
          this.receive({
            action: { ...fields, type },
            peer,
            succeed: () => answer({ status: 'done' }),
            fail: (error) => answer({ status: 'failed', error }),
            cancel: () => answer({ status: 'cancelled' }),
          });
        },
        orphaned: () => undefined,
      },
    });
    this.host.start();
  }

  get state(): S {
    return this.current;
  }

  /** Replaces these slices, and keeps the others. */
  patchState(slices: Partial<S>): void {
    this.current = { ...this.current, ...slices };
    this.onChange?.();
  }

  /** Answers each action of a type from now on: with what the handler throws, or else with success. */
  on<Action = ForwardedAction['action']>(
    type: string | { readonly type: string },
    handler: (action: Action) => unknown = () => undefined,
  ): void {
    this.handlers.set(typeof type === 'string' ? type : type.type, handler);
  }

  /** Goes away as a host does, so that pending dispatches fail with `host-lost`. */
  close(): void {
    this.host.stop();
  }

  private receive(forwarded: ForwardedAction): void {
    this.forwarded.push(forwarded);
    const handler = this.handlers.get(forwarded.action.type);
    if (!handler) return;
    new Promise((resolve) => resolve(handler(forwarded.action as never))).then(
      () => forwarded.succeed(),
      (error: unknown) => forwarded.fail(error),
    );
  }
}
