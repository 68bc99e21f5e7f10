import { areUnique, idsOf, patchRow, withoutRow } from './helpers';
import type { Shape, Step } from './shape';

interface Invoice {
  id: number;
  paid: boolean;
}

interface Invoices {
  page: number;
  pageSize: number;
  rows: Invoice[];
  loading: boolean;
  dense: boolean;
}

/** The server's invoices have the ids 1, 2, 3 and so on. */
function fetchInvoices(page: number, pageSize: number): Invoice[] {
  const firstId = (page - 1) * pageSize + 1;
  return Array.from({ length: pageSize }, (_, index) => ({ id: firstId + index, paid: false }));
}

const goToPage = (page: number): Step<Invoices>[] => [
  (s) => ({ ...s, page, loading: true }),
  (s) => ({ ...s, rows: fetchInvoices(page, s.pageSize), loading: false }),
];

const pagedList: Shape<Invoices> = {
  name: 'paged list',
  initial: { page: 1, pageSize: 3, rows: fetchInvoices(1, 3), loading: false, dense: false },
  handlers: {
    goToPage2: goToPage(2),
    goToPage3: goToPage(3),
    showFivePerPage: (s) => ({ ...s, page: 1, pageSize: 5, rows: fetchInvoices(1, 5) }),
    markPaid: (s) => ({ ...s, rows: patchRow(s.rows, 2, { paid: true }) }),
    deleteRow: (s) => ({ ...s, rows: withoutRow(s.rows, 3) }),
    startLoading: (s) => ({ ...s, loading: true }),
    useDenseRows: (s) => ({ ...s, dense: true }),
  },
  invariants: {
    'every row belongs to the page': (s) =>
      s.rows.every(({ id }) => Math.ceil(id / s.pageSize) === s.page),
    'no row appears twice': (s) => areUnique(idsOf(s.rows)),
  },
};

interface Search {
  query: string;
  results: { id: number; title: string; saved: boolean }[];
  recent: string[];
}

const BOOKS = ['cat care', 'cat and dog', 'dog tricks', 'dog walks', 'bird song', 'bird feeders'];

function findBooks(query: string): Search['results'] {
  const books = BOOKS.map((title, id) => ({ id, title, saved: false }));
  return books.filter(({ title }) => title.includes(query));
}

const searchFor = (query: string): Step<Search>[] => [
  (s) => ({ query, results: [], recent: [query, ...s.recent.filter((old) => old !== query)] }),
  (s) => ({ ...s, results: findBooks(query) }),
];

const search: Shape<Search> = {
  name: 'search',
  initial: { query: 'bird', results: findBooks('bird'), recent: ['bird'] },
  handlers: {
    searchCat: searchFor('cat'),
    searchDog: searchFor('dog'),
    narrow: (s) => ({ ...s, query: 'bird song', results: findBooks('bird song') }),
    searchWithNoMatch: searchFor('fish'),
    clear: (s) => ({ ...s, query: '', results: [] }),
    saveResult: (s) => ({ ...s, results: patchRow(s.results, 4, { saved: true }) }),
    forgetRecent: (s) => ({ ...s, recent: [] }),
  },
  invariants: {
    'the results are those of the query': (s) =>
      idsOf(s.results).join() === (s.query ? idsOf(findBooks(s.query)).join() : ''),
    'no recent query appears twice': (s) => areUnique(s.recent),
  },
};

interface Story {
  id: number;
  liked: boolean;
}

const stories = (...ids: number[]): Story[] => ids.map((id) => ({ id, liked: false }));

function withStories(known: Story[], fetched: Story[]): Story[] {
  const added = fetched.filter(({ id }) => !idsOf(known).includes(id));
  return [...known, ...added].sort((a, b) => b.id - a.id);
}

const feed: Shape<{ stories: Story[]; hasMore: boolean }> = {
  name: 'endless feed',
  initial: { stories: stories(20, 19, 18), hasMore: true },
  handlers: {
    loadMore: (s) => ({ ...s, stories: withStories(s.stories, stories(17, 16)) }),
    loadToTheEnd: (s) => ({ stories: withStories(s.stories, stories(17, 16, 15)), hasMore: false }),
    receiveNew: (s) => ({ ...s, stories: withStories(s.stories, stories(21)) }),
    refresh: () => ({ stories: stories(22, 21, 20), hasMore: true }),
    like: (s) => ({ ...s, stories: patchRow(s.stories, 19, { liked: true }) }),
    hide: (s) => ({ ...s, stories: withoutRow(s.stories, 19) }),
  },
  invariants: {
    'the stories run from newest to oldest, each once': (s) =>
      s.stories.slice(1).every((story, index) => story.id < s.stories[index].id),
  },
};

export const fetchedListShapes: Shape[] = [pagedList, search, feed];
