import { areUnique, haveSameMembers, idsOf, patchRow, withoutKey, withoutRow } from './helpers';
import type { Shape } from './shape';

interface Card {
  id: string;
  title: string;
  assignee: string | null;
}

type Lane = 'todo' | 'doing' | 'done';
type Lanes = Record<Lane, Card[]>;

const cardsOf = (s: Lanes) => [...s.todo, ...s.doing, ...s.done];

function mapLanes(s: Lanes, update: (cards: Card[]) => Card[]): Lanes {
  return { todo: update(s.todo), doing: update(s.doing), done: update(s.done) };
}

const removeCard = (id: string) => (s: Lanes) => mapLanes(s, (cards) => withoutRow(cards, id));

const editCard = (id: string, patch: Partial<Card>) => (s: Lanes) =>
  mapLanes(s, (cards) => patchRow(cards, id, patch));

const moveCard = (id: string, lane: Lane) => (s: Lanes) => {
  const card = cardsOf(s).find((other) => other.id === id);
  const rest = removeCard(id)(s);
  return card ? { ...rest, [lane]: [...rest[lane], card] } : s;
};

const boardOfCards: Shape<Lanes> = {
  name: 'board of cards',
  initial: {
    todo: [
      { id: 'k1', title: 'Design', assignee: null },
      { id: 'k2', title: 'Build', assignee: null },
    ],
    doing: [{ id: 'k3', title: 'Plan', assignee: 'ada' }],
    done: [],
  },
  handlers: {
    start: moveCard('k1', 'doing'),
    finish: moveCard('k1', 'done'),
    finishAnother: moveCard('k3', 'done'),
    moveToBottom: moveCard('k1', 'todo'),
    takeAndStart: [editCard('k2', { assignee: 'olu' }), moveCard('k2', 'doing')],
    rename: editCard('k1', { title: 'Design the logo' }),
    remove: removeCard('k1'),
    add: (s) => ({ ...s, todo: [...s.todo, { id: 'k4', title: 'Test', assignee: null }] }),
  },
  invariants: { 'a card is in one place': (s) => areUnique(idsOf(cardsOf(s))) },
};

interface Column {
  id: string;
  name: string;
  taskIds: string[];
}

interface Board {
  columns: Column[];
  tasks: Record<string, { title: string }>;
}

const unlistTask = (taskId: string) => (s: Board) => ({
  ...s,
  columns: s.columns.map((column) => ({
    ...column,
    taskIds: column.taskIds.filter((id) => id !== taskId),
  })),
});

const listTask = (taskId: string, columnId: string) => (s: Board) => ({
  ...s,
  columns: s.columns.map((column) =>
    column.id === columnId && taskId in s.tasks
      ? { ...column, taskIds: [taskId, ...column.taskIds] }
      : column,
  ),
});

const boardOfIds: Shape<Board> = {
  name: 'board of ids',
  initial: {
    columns: [
      { id: 'backlog', name: 'Backlog', taskIds: ['t1', 't2'] },
      { id: 'review', name: 'Review', taskIds: ['t3'] },
      { id: 'shipped', name: 'Shipped', taskIds: [] },
    ],
    tasks: { t1: { title: 'Login' }, t2: { title: 'Search' }, t3: { title: 'Export' } },
  },
  handlers: {
    dragToReview: [unlistTask('t1'), listTask('t1', 'review')],
    dragToShipped: [unlistTask('t1'), listTask('t1', 'shipped')],
    shipAnother: [unlistTask('t3'), listTask('t3', 'shipped')],
    addTask: [
      (s) => ({ ...s, tasks: { ...s.tasks, t4: { title: 'Import' } } }),
      listTask('t4', 'backlog'),
    ],
    deleteTask: [unlistTask('t1'), (s) => ({ ...s, tasks: withoutKey(s.tasks, 't1') })],
    renameColumn: (s) => ({ ...s, columns: patchRow(s.columns, 'review', { name: 'QA' }) }),
    reverseColumns: (s) => ({ ...s, columns: [...s.columns].reverse() }),
    addColumn: (s) => ({ ...s, columns: [...s.columns, { id: 'ice', name: 'Ice', taskIds: [] }] }),
  },
  invariants: {
    'each task is in exactly one column': (s) =>
      haveSameMembers(
        s.columns.flatMap((column) => column.taskIds),
        Object.keys(s.tasks),
      ),
    'no column appears twice': (s) => areUnique(idsOf(s.columns)),
  },
};

export const boardShapes: Shape[] = [boardOfCards, boardOfIds];
