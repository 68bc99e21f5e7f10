import { areUnique, idsOf, patchRow, withoutRow } from './helpers';
import type { Shape } from './shape';

interface User {
  id: string;
  name: string;
  roles: string[];
  phone?: string;
}

interface Session {
  user: User | null;
  token: string | null;
}

const logIn = (id: string, name: string) => (): Session => ({
  user: { id, name, roles: ['reader'] },
  token: `${id}-token-1`,
});

const logOut = (): Session => ({ user: null, token: null });

/** The server's answer is about one user, so it is dropped if another has logged in. */
const updateAda = (update: (user: User) => User) => (s: Session) =>
  s.user?.id === 'ada' ? { ...s, user: update(s.user) } : s;

const session: Shape<Session> = {
  name: 'session',
  initial: logIn('ada', 'Ada')(),
  handlers: {
    logOut,
    switchToOlu: logIn('olu', 'Olu'),
    logOutAndInAsBea: [logOut, logIn('bea', 'Bea')],
    renewToken: (s) => (s.user ? { ...s, token: `${s.user.id}-token-2` } : s),
    grantAdmin: updateAda((user) => ({ ...user, roles: [...user.roles, 'admin'] })),
    addPhone: updateAda((user) => ({ ...user, phone: '555' })),
    rename: updateAda((user) => ({ ...user, name: 'Ada King' })),
  },
  invariants: {
    "the token is the user's": ({ user, token }) =>
      user ? token?.startsWith(user.id) === true : token === null,
    "nobody else has Ada's data": ({ user }) =>
      !user ||
      user.id === 'ada' ||
      !(user.phone || user.roles.includes('admin') || user.name.startsWith('Ada')),
  },
};

interface Notice {
  id: string;
  text: string;
  read: boolean;
}

interface Inbox {
  items: Notice[];
  unreadCount: number;
  isOpen: boolean;
}

const countUnread = (items: Notice[]) => items.filter((item) => !item.read).length;

function withItems(inbox: Inbox, items: Notice[]): Inbox {
  return { ...inbox, items, unreadCount: countUnread(items) };
}

const receive = (id: string, text: string) => (s: Inbox) =>
  withItems(s, [{ id, text, read: false }, ...s.items]);

/** Two windows that both change the count from 2 to 3 seem to agree, so no merge can keep it. */
const notifications: Shape<Inbox> = {
  name: 'notifications with a count',
  initial: {
    items: [
      { id: 'n3', text: 'Build failed', read: false },
      { id: 'n2', text: 'New follower', read: false },
      { id: 'n1', text: 'Welcome', read: true },
    ],
    unreadCount: 2,
    isOpen: false,
  },
  handlers: {
    receiveMention: receive('n4', 'You were mentioned'),
    receiveInvite: receive('n5', 'You were invited'),
    markRead: (s) => withItems(s, patchRow(s.items, 'n3', { read: true })),
    markAllRead: (s) =>
      withItems(
        s,
        s.items.map((item) => ({ ...item, read: true })),
      ),
    dismissUnread: (s) => withItems(s, withoutRow(s.items, 'n2')),
    dismissRead: (s) => withItems(s, withoutRow(s.items, 'n1')),
    open: (s) => ({ ...s, isOpen: true }),
  },
  invariants: {
    'the count is that of the unread items': (s) => s.unreadCount === countUnread(s.items),
    'no item appears twice': (s) => areUnique(idsOf(s.items)),
  },
};

export const accountShapes: Shape[] = [session, notifications];
