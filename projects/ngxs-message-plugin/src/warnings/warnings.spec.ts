import { Injectable } from '@angular/core';
import { Action, provideStates, State, type StateContext, StateToken } from '@ngxs/store';
import { catchError, finalize, type Observable, of, Subject, take, takeWhile, tap } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { type TabsOptions, withLocalWrites } from '../../index';
import { type App, eventually, inProduction } from '../../test/apps';
import { Add, CounterState } from '../../test/counter';
import { CoursesState, Edit } from '../../test/courses';
import { ReportsState } from '../../test/reports';
import { useTabs } from '../../test/tabs';

const { openSharingTab, openTab, channel } = useTabs();

class Request {
  static readonly type = '[Requests] Run';
  constructor(readonly run: (context: StateContext<any>) => Observable<unknown>) {}
}

@State({ name: 'requests', defaults: {} })
@Injectable()
class RequestsState {
  @Action(Request)
  request(context: StateContext<any>, { run }: Request) {
    return run(context);
  }
}

const states = [CoursesState, RequestsState, CounterState];
const open = (options?: TabsOptions) =>
  openSharingTab(['courses', 'requests'], options, { states });
const warnings = () => vi.mocked(console.warn).mock.calls.map(([, text]) => text as string);

/** All tabs of a test share one `location`, so a tab that answers must find its own URL there. */
const showPage = (url: string) => history.replaceState(null, '', url);

afterEach(() => showPage('/'));

describe('records of different pages in one shared field', () => {
  type Visit = [tab: 0 | 1, url: string, ...changes: object[]];

  /** Ends with a case that must warn, so that a warning of the visits has had its time to come. */
  async function warningsAfter(visits: Visit[], options?: TabsOptions) {
    const tabs = [await open(options), await open(options)];
    const marker: Visit[] = [
      [0, '/1', { marker: { id: 1 } }],
      [1, '/2', { marker: { id: 2 } }],
      [0, '/3', { lastMarker: { id: 3 } }],
      [1, '/4', { lastMarker: { id: 4 } }],
    ];
    for (const [index, url, ...changes] of [...visits, ...marker]) {
      await tabs[index].connection.flush();
      showPage(url);
      for (const change of changes) {
        if (typeof change === 'function') change();
        else tabs[index].store.dispatch(new Edit(change));
      }
      await tabs[index].connection.flush();
    }
    await eventually(() => warnings().join()).toContain('courses.lastMarker');
    return warnings().filter((text) => !/marker/i.test(text));
  }

  it.each<[string, string, Visit[]]>([
    [
      'courses.current',
      'by ids in the path',
      [
        [0, '/courses/1', { current: { id: 1, author: { id: 'x' } } }],
        [1, '/courses/2', { current: { id: 2, author: { id: 'y' } } }],
        [0, '/courses/3', { current: { id: 3, author: { id: 'z' } } }],
      ],
    ],
    [
      'courses.current',
      'by slugs',
      [
        [1, '/#/algebra', { current: { _id: 'a' } }],
        [0, '/#/biology', { current: { _id: 'b' } }],
      ],
    ],
    [
      'courses.current',
      'when a resolver loads each before its page is shown',
      [
        [0, '/courses', { current: { guid: 'a' } }],
        [0, '/courses/a'],
        [1, '/courses', { current: { guid: 'b' } }, () => showPage('/courses/a')],
      ],
    ],
    [
      'courses.author',
      'by an id that is named after its field',
      [
        [0, '/first', { author: { authorId: 1 } }],
        [1, '/second', { author: { authorId: 2 } }],
      ],
    ],
    [
      'courses.list',
      'a list with no row in common',
      [
        [0, '/algebra', { list: [{ id: 1 }, { id: 2 }] }],
        [1, '/biology', { list: [{ id: 3 }] }],
      ],
    ],
    [
      'courses.details.data',
      'after a page has cleared it',
      [
        [0, '/?id=a', { details: { data: { id: 'a' } } }],
        [1, '/?id=b', { details: { data: null } }, { details: { data: { id: 'b' } } }],
      ],
    ],
  ])('are reported once for %s, %s', async (path, _, visits) => {
    expect(await warningsAfter(visits)).toEqual([
      expect.stringMatching(`different records into the shared field ${path}:.*add '${path}' to`),
    ]);
  });

  it.each<[string, Visit[]]>([
    [
      'one tab goes from page to page',
      [
        [0, '/courses/1', { current: { id: 1 } }],
        [0, '/courses/2', { current: { id: 2 } }],
      ],
    ],
    [
      'both tabs are on one page',
      [
        [0, '/player', { current: { id: 1 } }],
        [1, '/player', { current: { id: 2 } }],
      ],
    ],
    [
      'their URLs differ by an anchor',
      [
        [0, '/player#top', { current: { id: 1 } }],
        [1, '/player#end', { current: { id: 2 } }],
      ],
    ],
    [
      "the number of a list's page is by chance the user's id",
      [
        [0, '/list?page=1', { user: { id: 1 } }],
        [1, '/list?page=2', { user: { id: 2 } }],
      ],
    ],
    [
      'both load the same record',
      [
        [0, '/home', { current: { id: 1 } }],
        [1, '/settings', { current: { id: 1, title: 'Edited' } }],
      ],
    ],
    [
      'one logs out and logs in as another',
      [
        [0, '/home', { me: { id: 1 } }],
        [1, '/login', { me: null }, { me: { id: 2 } }],
      ],
    ],
    [
      'one switches the user',
      [
        [0, '/home', { user: { id: 1 } }],
        [1, '/settings', { user: { id: 2 } }],
      ],
    ],
    [
      'each adds a row, to a list and to a table by id',
      [
        [0, '/courses/1', { list: [{ id: 1 }], details: { 1: { id: 1 } } }],
        [
          1,
          '/courses/2',
          { list: [{ id: 2 }, { id: 1 }], details: { 1: { id: 1 }, 2: { id: 2 } } },
        ],
      ],
    ],
    [
      'one empties a cart and fills it again, and picks a theme',
      [
        [0, '/products/1', { list: [{ id: 1 }], theme: { id: 'dark' } }],
        [1, '/products/2', { list: [] }, { list: [{ id: 2 }], theme: { id: 'light' } }],
      ],
    ],
    [
      'the field is local',
      [
        [0, '/courses/1', { own: { id: 1 } }],
        [1, '/courses/2', { own: { id: 2 } }],
      ],
    ],
  ])('are not reported when %s', async (_, visits) => {
    expect(await warningsAfter(visits, { localFields: ['courses.own'] })).toEqual([]);
  });
});

/** Sets a field as a request starts, and again as it ends. */
async function request(tab: App, field: string, during: unknown, after: unknown, way = tap) {
  const response = new Subject<void>();
  const run = (context: StateContext<any>) => {
    context.patchState({ [field]: during });
    return response.pipe(
      take(1),
      way(() => void context.patchState({ [field]: after })),
    );
  };
  const ended = tab.dispatch(new Request(run));
  await tab.connection.flush();
  response.next();
  await ended;
}

describe('a shared request flag', () => {
  it.each<[string, unknown, unknown, any]>([
    ['isLoading', true, false, tap],
    ['busy', true, false, finalize],
    ['status', 'loading', 'done', tap],
    ['locked', true, false, tap],
    ['loadingCount', 1, 0, tap],
    ['deletingId', 'a', null, finalize],
  ])('such as %s is reported once', async (field, during, after, way) => {
    const [, child] = [await open(), await open()];
    for (const _ of [1, 2, 3]) await request(child, field, during, after, way);
    expect(warnings()).toEqual([
      expect.stringMatching(`requests.${field} behaves like a request flag.*"localFields"`),
    ]);
  });

  it('is reported when a second action lowers it', async () => {
    const tab = await open();
    for (const isLoading of [true, false]) await tab.dispatch(new Edit({ isLoading }));
    expect(warnings()).toEqual([expect.stringContaining("add 'courses.isLoading'")]);
  });

  it.each<[string, (isOn: boolean) => object]>([
    ['isDeleting', (isDeleting) => ({ isDeleting })],
    ['inProgress', (inProgress) => ({ inProgress })],
    ['loading.users', (users) => ({ loading: { users } })],
  ])('such as %s is reported when second actions keep lowering it', async (path, change) => {
    const tab = await open();
    for (const isOn of [true, false, true, false]) await tab.dispatch(new Edit(change(isOn)));
    expect(warnings()).toEqual([expect.stringContaining(`add 'courses.${path}'`)]);
  });

  it.each<[string, TabsOptions]>([
    ['local', { localFields: ['**.isLoading'] }],
    ['set by one of the hostActions', { hostActions: [Request] }],
  ])('is not reported when it is %s', async (_, options) => {
    await request(await open(options), 'isLoading', true, false);
    expect(warnings()).toEqual([]);
  });

  it('is not seen in a switch, a result, an order that is pending or one rollback', async () => {
    const tab = await open();
    for (const isOn of [true, false, true, false, true, false]) {
      tab.store.dispatch(new Edit({ darkMode: isOn, isPlaying: isOn, lazyLoading: isOn }));
      tab.store.dispatch(new Edit({ roundUpSavings: isOn, daylightSaving: isOn }));
      tab.store.dispatch(new Edit({ dataSavingMode: isOn, pendingCount: Number(isOn) }));
      await request(tab, 'isLoggedIn', !isOn, !isOn);
      await request(tab, 'isSaved', false, true);
      await request(tab, 'order', 'pending', 'paid');
    }
    const response = new Subject<void>();
    const like = (context: StateContext<any>) => {
      context.patchState({ liked: true });
      return response.pipe(catchError(() => of(context.patchState({ liked: false }))));
    };
    tab.store.dispatch(new Request(like));
    response.error(new Error('Offline'));
    expect([tab.state().requests.liked, warnings()]).toEqual([false, []]);
  });
});

describe('a listed name', () => {
  it.each(['Courses', 'course', 'coruses', 'CoursesState'])(
    'such as %s is reported once',
    async (name) => {
      const tab = await openSharingTab([name], { localFields: [`${name}.current`] }, { states });
      tab.loadLazily(provideStates([ReportsState]));
      await tab.connection.flush();
      expect(warnings()).toEqual([expect.stringMatching(`"${name}".*loaded is "courses"`)]);
    },
  );

  it('is reported when the lazy state that it nearly names is loaded', async () => {
    const tab = await openSharingTab(['report'], {}, { states });
    expect(warnings()).toEqual([]);
    tab.loadLazily(provideStates([ReportsState]));
    await eventually(warnings).toEqual([expect.stringContaining('loaded is "reports"')]);
  });

  it('is reported in localFields too', async () => {
    await open({ localFields: ['corses.current'] });
    expect(warnings()).toEqual([expect.stringContaining('"corses"')]);
  });

  it.each([[['reports', 'cart']], [['courses', 'course']], [[new StateToken('course')]]])(
    'of a lazy state is no mistake: %j',
    async (names) => {
      await openSharingTab(names, {}, { states });
      expect(warnings()).toEqual([]);
    },
  );
});

it.each([
  ['courses.curent', 'is "current"'],
  ['courses.list.*.isOpen', 'courses.list is none'],
  ['inner.current', '"inner" is inside "outer"'],
])('the path %s, which can match nothing, is reported', async (path, fix) => {
  @State({ name: 'outer', defaults: { inner: { current: null } } })
  @Injectable()
  class OuterState {}
  const localFields = [
    path,
    'courses.details.*.isOpen',
    'courses.current.draft',
    'courses.optional',
    'lazy.current',
  ];
  await openSharingTab(
    ['courses', 'outer'],
    { localFields },
    { states: [CoursesState, OuterState] },
  );
  expect(warnings()).toEqual([expect.stringContaining(fix)]);
});

describe.each([
  ['local writes', () => [withLocalWrites()]],
  ['forwarding', () => []],
])('with %s', (_, features) => {
  const openBoth = async () => {
    const one = () => openTab({ debounce: 0, localStates: [] }, { states, features: features() });
    return [await one(), await one()];
  };
  const loops = () => warnings().filter((text) => text.includes('undoing'));

  it("two windows that keep undoing each other's change are reported, once in a window", async () => {
    const tabs = await openBoth();
    let rounds = 0;
    for (const [index, { store }] of tabs.entries()) {
      const wanted = { sort: index };
      store
        .select((state: any) => state.courses.current?.sort)
        .pipe(takeWhile(() => rounds++ < 200))
        .subscribe((sort) => {
          if (sort !== index) setTimeout(() => store.dispatch(new Edit({ current: wanted })));
        });
    }
    await eventually(() => rounds).toBeGreaterThan(200);
    const loop = expect.stringMatching('change to courses.current.sort.*two-way binding');
    expect(loops()).toEqual(features().length > 0 ? [loop, loop] : [loop]);
  });

  it('one window that toggles a field is not, nor are two that count in turn', async () => {
    const tabs = await openBoth();
    for (let turn = 0; turn < 30; turn++) {
      const { store, connection } = tabs[turn % 2];
      await tabs[1].dispatch(new Edit({ isOpen: turn % 2 === 0 }));
      await connection.flush();
      store.dispatch(new Add());
      await connection.flush();
    }
    expect([tabs[0].state().count, warnings()]).toEqual([30, []]);
  });

  it('two people who toggle a field in turn are not', async () => {
    const tabs = await openBoth();
    const start = performance.now();
    const now = vi.spyOn(performance, 'now');
    for (let turn = 0; turn < 30; turn++) {
      now.mockReturnValue(start + 1000 * turn);
      await tabs[turn % 2].connection.flush();
      await tabs[turn % 2].dispatch(new Edit({ isOpen: turn % 2 === 0 }));
      for (const index of [turn % 2, 1 - (turn % 2)]) await tabs[index].connection.flush();
    }
    now.mockRestore();
    expect(warnings()).toEqual([]);
  });
});

describe("'auto'", () => {
  it('with no list of states is reported', async () => {
    await openTab();
    expect(warnings()).toEqual([expect.stringMatching('neither "sharedStates".*withNgxsTabs')]);
  });

  it.each([{ sharedStates: [] }, { localStates: [] }])('with %j is not', async (config) => {
    await openTab(config);
    expect(warnings()).toEqual([]);
  });
});

it('a production build gives no warning, and opens no second channel', async () => {
  const post = vi.spyOn(BroadcastChannel.prototype, 'postMessage');
  const tab = await inProduction(async () => {
    await openTab({ broadcastChannelName: `other than ${channel()}` });
    return openSharingTab(['courses', 'requests', 'Count'], {}, { states });
  });
  tab.store.dispatch(new Edit({ current: { id: 1 } }));
  await request(tab, 'isLoading', true, false);
  expect(warnings()).toEqual([]);
  expect(post.mock.contexts.map(({ name }: any) => name).join()).not.toContain('warnings');
});
