// The user store that the relay's samples import from './users'.
interface User {
  id: string;
  desk: string;
  canHost: boolean;
}

const BY_COOKIE = new Map<string | undefined, User>([
  ['session=lead', { id: 'lead', desk: 'desk-7', canHost: true }],
  ['session=trader', { id: 'trader', desk: 'desk-7', canHost: false }],
]);

export const findUser = (cookie?: string): Promise<User | undefined> =>
  Promise.resolve(BY_COOKIE.get(cookie));
