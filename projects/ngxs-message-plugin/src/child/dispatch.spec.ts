import { HttpErrorResponse, HttpHeaders } from '@angular/common/http';
import { Actions, getActionTypeFromInstance, NGXS_PLUGINS, ofActionSuccessful } from '@ngxs/store';
import { describe, expect, it } from 'vitest';
import { KNOWN_ACTION, KNOWN_ACTIONS } from '../../index';
import { type App, eventually, startPair } from '../../test/apps';
import { Add, CounterState, Fail, Put, Wait } from '../../test/counter';

function watchActions(app: App) {
  const seen: any[] = [];
  app.get(Actions).subscribe((context) => seen.push(context));
  return seen;
}

describe("a child's dispatch", () => {
  it('runs handlers on the host alone, and has the effects when it emits', async () => {
    const { host, child } = await startPair({ debounce: 60_000 });
    host.store.dispatch(new Add(1));
    const count = child.store.selectSignal((state) => state.count);
    const atEmit = await new Promise((resolve) =>
      child.store.dispatch(new Add(2)).subscribe(() => resolve(count())),
    );
    expect(atEmit).toBe(3);
    expect(child.get(CounterState).handled).toEqual([]);
  });

  it('runs with no subscriber, and as an array', async () => {
    const { host, child } = await startPair();
    child.store.dispatch(new Add(1));
    expect(await child.dispatch([new Add(2), new Add(3)])).toEqual(['next', 'complete']);
    expect(host.state().count).toBe(6);
  });

  it('has the life cycle that it has on the host, with its own action objects', async () => {
    const { host, child } = await startPair();
    const play = async (app: App) => {
      const seen = watchActions(app);
      const actions = [new Add(), new Fail(), new Wait(), new Wait()];
      const endings = [await app.dispatch(actions[0]), await app.dispatch(actions[1])];
      const [cancelled, last] = [app.dispatch(actions[2]), app.dispatch(actions[3])];
      endings.push(await cancelled);
      host.get(CounterState).gate.next();
      endings.push(await last);
      return {
        endings: endings.map((events) => events.map(String)),
        stream: seen.map(({ action, status, error }) => [
          actions.indexOf(action),
          status,
          String(error),
        ]),
      };
    };
    const onHost = await play(host);
    expect(onHost.endings[2]).toEqual(['complete']);
    expect(await play(child)).toEqual(onHost);
  });

  it('has an outcome of its own each time that one action object is dispatched', async () => {
    let calls = 0;
    const { child } = await startPair({ allowAction: () => ++calls === 1 });
    const action = new Add();
    expect(await Promise.all([child.dispatch(action), child.dispatch(action)])).toMatchObject([
      ['next', 'complete'],
      [{ code: 'forbidden' }],
    ]);
  });

  it('shows the effects to a listener on Actions', async () => {
    const { child } = await startPair();
    const counts: number[] = [];
    child
      .get(Actions)
      .pipe(ofActionSuccessful(Add))
      .subscribe(() => counts.push(child.state().count));
    await child.dispatch(new Add(3));
    expect(counts).toEqual([3]);
  });

  it('passes through plugins that come after this one', async () => {
    const types: unknown[] = [];
    const useValue = (state: any, action: any, next: any) => {
      types.push(getActionTypeFromInstance(action));
      return next(state, action);
    };
    const providers = [{ provide: NGXS_PLUGINS, useValue, multi: true }];
    const { child } = await startPair({}, {}, { providers });
    await child.dispatch(new Add());
    expect(types).toContain(Add.type);
  });

  it('keeps the status and body of an HttpErrorResponse', async () => {
    const { host, child } = await startPair();
    const response = new HttpErrorResponse({
      status: 409,
      error: { reason: 'closed' },
      url: '/orders',
    });
    host.get(CounterState).error = response;
    expect(await child.dispatch(new Fail())).toMatchObject([
      {
        name: 'HttpErrorResponse',
        message: response.message,
        status: 409,
        error: { reason: 'closed' },
      },
    ]);
  });

  it('may hold an HttpErrorResponse, which arrives as a thrown one does', async () => {
    const { host, child } = await startPair();
    const headers = new HttpHeaders('Retry-After: 5');
    const response = new HttpErrorResponse({
      status: 0,
      error: new ProgressEvent('error'),
      headers,
      url: '/orders',
    });
    expect(await child.dispatch(Object.assign(new Add(), { response }))).toEqual([
      'next',
      'complete',
    ]);
    host.get(CounterState).error = response;
    const [thrown] = await child.dispatch(new Fail());
    expect(thrown).toMatchObject({ name: 'HttpErrorResponse', status: 0, url: '/orders' });
    expect([host.get(CounterState).handled[0].response, child.errors]).toEqual([thrown, []]);
  });

  it('fails with timeout when the host is silent', async () => {
    const { child, bus } = await startPair({ dispatchTimeout: 50 });
    bus.up = false;
    expect(await child.dispatch(new Add())).toMatchObject([{ code: 'timeout', mayHaveRun: true }]);
  });

  it('completes when its own app is destroyed, as any NGXS dispatch does', async () => {
    const { child } = await startPair();
    const waiting = child.dispatch(new Wait());
    child.destroy();
    expect(await waiting).toEqual(['complete']);
  });
});

describe("a dispatch's error", () => {
  it.each([
    ['nobody subscribes', (child: App, action: object) => child.store.dispatch(action)],
    [
      'no subscriber takes errors',
      (child: App, action: object) => child.store.dispatch(action).subscribe(),
    ],
  ])("reaches the child's ErrorHandler once when %s", async (_, dispatch) => {
    const { host, child } = await startPair();
    dispatch(child, new Fail());
    dispatch(child, new Put(() => 0));
    await eventually(() => child.unhandled.map(({ name }) => name).sort()).toEqual([
      'LimitError',
      'SyncError',
    ]);
    await child.dispatch(new Add());
    expect([child.unhandled.length, host.unhandled]).toEqual([2, []]);
  });

  it('reaches no ErrorHandler when it is handled', async () => {
    const { host, child } = await startPair();
    await child.dispatch(new Fail());
    await child.dispatch(new Add());
    expect([child.unhandled, host.unhandled]).toEqual([[], []]);
  });
});

describe('the host restores an action', () => {
  class ByField {
    readonly type = Add.type;
    readonly amount = 2;
  }
  class ByGetter {
    readonly amount = 2;
    get type() {
      return Add.type;
    }
  }
  class WithTypeAsPayload {
    static readonly type = Add.type;
    readonly type = 'buy';
    readonly amount = 2;
  }

  it.each([
    ['a plain object', { type: Add.type, amount: 2 }],
    ['a class', new Add(2)],
    ['a class with a type field', new ByField()],
    ['a class with a type getter', new ByGetter()],
    ['a class whose type field is payload', new WithTypeAsPayload()],
  ])('from %s', async (_, action) => {
    const known: any[] = action.constructor === Object ? [] : [action.constructor];
    for (const knownActions of [[], known]) {
      const { host, child } = await startPair({ knownActions });
      await child.dispatch(action);
      const [restored] = host.get(CounterState).handled;
      expect(restored).toMatchObject({ ...action });
      expect(restored).toBeInstanceOf(knownActions[0] ?? Object);
    }
  });

  it.each([
    [KNOWN_ACTIONS, Add],
    [KNOWN_ACTION, [Put, Add]],
  ])('as a class from the token (%#)', async (provide, useValue) => {
    const { host, child } = await startPair(
      {},
      { providers: [{ provide, useValue, multi: true }] },
    );
    await child.dispatch(new Add());
    expect(host.get(CounterState).handled[0]).toBeInstanceOf(Add);
  });

  it.each([
    ['Harmless', `{"constructor":{"type":"${Add.type}"},"amount":1}`],
    ['@@INIT', '{}'],
  ])('but not one that is disguised or internal: %s', async (type, json) => {
    const { host, child, bus } = await startPair();
    bus.up = false;
    const dispatched = child.dispatch(new Add());
    await eventually(() => bus.log.at(-1)?.type).toBe('actions');
    bus.up = true;
    bus.postMessage({ ...bus.log.at(-1), actions: [{ type, fields: { json } }] } as any);
    expect(await dispatched).toMatchObject([{ code: 'forbidden', mayHaveRun: false }]);
    expect(host.state().count).toBe(0);
  });

  it('without letting a field reach a prototype', async () => {
    const { host, child } = await startPair({ knownActions: [Add] });
    await child.dispatch(
      JSON.parse(`{"type":"${Add.type}","amount":1,"__proto__":{"admin":true}}`),
    );
    const [restored] = host.get(CounterState).handled;
    expect([restored instanceof Add, restored.admin]).toEqual([true, undefined]);
  });
});
