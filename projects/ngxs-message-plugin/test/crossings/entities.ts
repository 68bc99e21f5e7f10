import { areUnique, haveSameMembers, idsOf, patchRow, withoutKey, withoutRow } from './helpers';
import type { Shape } from './shape';

interface Todo {
  id: number;
  title: string;
  done: boolean;
}

const todos: Shape<{ items: Todo[]; filter: 'all' | 'active' }> = {
  name: 'todo list',
  initial: {
    items: [
      { id: 1, title: 'Buy milk', done: false },
      { id: 2, title: 'Call Sam', done: true },
      { id: 3, title: 'Pay rent', done: false },
    ],
    filter: 'all',
  },
  handlers: {
    append: (s) => ({ ...s, items: [...s.items, { id: 4, title: 'Water plants', done: false }] }),
    prepend: (s) => ({ ...s, items: [{ id: 5, title: 'Book train', done: false }, ...s.items] }),
    complete: (s) => ({ ...s, items: patchRow(s.items, 1, { done: true }) }),
    rename: (s) => ({ ...s, items: patchRow(s.items, 2, { title: 'Call Samira' }) }),
    remove: (s) => ({ ...s, items: withoutRow(s.items, 1) }),
    clearCompleted: (s) => ({ ...s, items: s.items.filter((todo) => !todo.done) }),
    reverse: (s) => ({ ...s, items: [...s.items].reverse() }),
    showActive: (s) => ({ ...s, filter: 'active' }),
  },
  invariants: {
    'no todo appears twice': (s) => areUnique(idsOf(s.items)),
    'every todo is complete data': (s) => s.items.every((todo) => todo.title && 'done' in todo),
  },
};

interface Contact {
  id: string;
  name: string;
  starred: boolean;
}

interface Contacts {
  ids: string[];
  entities: Record<string, Contact>;
}

const upsertContact = (contact: Contact) => (s: Contacts) => ({
  ids: s.ids.includes(contact.id) ? s.ids : [...s.ids, contact.id],
  entities: { ...s.entities, [contact.id]: contact },
});

const updateContact = (id: string, patch: Partial<Contact>) => (s: Contacts) =>
  s.entities[id] ? upsertContact({ ...s.entities[id], ...patch })(s) : s;

const removeContact = (id: string) => (s: Contacts) => ({
  ids: s.ids.filter((other) => other !== id),
  entities: withoutKey(s.entities, id),
});

const contacts: Shape<Contacts> = {
  name: 'entity map',
  initial: {
    ids: ['c1', 'c2', 'c3'],
    entities: {
      c1: { id: 'c1', name: 'Noor', starred: false },
      c2: { id: 'c2', name: 'Ada', starred: true },
      c3: { id: 'c3', name: 'Kenji', starred: false },
    },
  },
  handlers: {
    add: upsertContact({ id: 'c4', name: 'Bea', starred: false }),
    addStarred: upsertContact({ id: 'c4', name: 'Bea', starred: true }),
    rename: updateContact('c1', { name: 'Noor H.' }),
    star: updateContact('c1', { starred: true }),
    remove: removeContact('c1'),
    removeTwo: [removeContact('c2'), removeContact('c3')],
    sortByName: (s) => ({
      ...s,
      ids: [...s.ids].sort((a, b) => s.entities[a].name.localeCompare(s.entities[b].name)),
    }),
    reload: [
      () => ({ ids: [], entities: {} }),
      upsertContact({ id: 'c1', name: 'Noor', starred: false }),
      upsertContact({ id: 'c5', name: 'Olu', starred: false }),
    ],
  },
  invariants: {
    'the ids are the keys of the entities': (s) => haveSameMembers(s.ids, Object.keys(s.entities)),
    'an entity is stored under its id': (s) =>
      Object.entries(s.entities).every(([id, contact]) => contact.id === id),
  },
};

interface Post {
  title: string;
  commentIds: string[];
}

interface Blog {
  posts: Record<string, Post>;
  comments: Record<string, { text: string }>;
}

const updatePost = (s: Blog, id: string, update: (post: Post) => Post) =>
  s.posts[id] ? { ...s, posts: { ...s.posts, [id]: update(s.posts[id]) } } : s;

const addComment = (postId: string, id: string, text: string) => (s: Blog) => {
  if (!s.posts[postId]) return s;
  const next = updatePost(s, postId, (post) => ({ ...post, commentIds: [...post.commentIds, id] }));
  return { ...next, comments: { ...s.comments, [id]: { text } } };
};

const blog: Shape<Blog> = {
  name: 'normalized relations',
  initial: {
    posts: {
      p1: { title: 'Hello', commentIds: ['m1', 'm2'] },
      p2: { title: 'Roadmap', commentIds: [] },
    },
    comments: { m1: { text: 'Welcome' }, m2: { text: 'Nice' } },
  },
  handlers: {
    comment: addComment('p1', 'm3', 'Thanks'),
    commentAgain: addComment('p1', 'm4', 'Agreed'),
    commentElsewhere: addComment('p2', 'm5', 'When?'),
    editComment: (s) =>
      s.comments['m1'] ? { ...s, comments: { ...s.comments, m1: { text: 'Welcome!' } } } : s,
    deleteComment: [
      (s) =>
        updatePost(s, 'p1', (post) => ({
          ...post,
          commentIds: post.commentIds.filter((id) => id !== 'm1'),
        })),
      (s) => ({ ...s, comments: withoutKey(s.comments, 'm1') }),
    ],
    retitle: (s) => updatePost(s, 'p1', (post) => ({ ...post, title: 'Hello, world' })),
    deletePost: (s) => ({
      posts: withoutKey(s.posts, 'p1'),
      comments: s.posts['p1'].commentIds.reduce(withoutKey, s.comments),
    }),
  },
  invariants: {
    'every comment of a post exists': (s) =>
      Object.values(s.posts).every((post) => post.commentIds.every((id) => id in s.comments)),
    'no comment is listed twice': (s) =>
      areUnique(Object.values(s.posts).flatMap((post) => post.commentIds)),
  },
};

export const entityShapes: Shape[] = [todos, contacts, blog];
