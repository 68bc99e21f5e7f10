import { GenerationTracker, userFinder } from '../core';
import type { Random } from './random';
import type { VirtualClock } from './virtual-clock';

type Check = (holds: boolean, violation: string) => void;

/** The slice in which the simulations' users log in and out. Each row names the user that it was made for. */
export const GUEST = { user: null, rows: [] };

export function trackerOn(clock: VirtualClock) {
  const userOf = userFinder({
    userId: (state: any) => state.account?.user,
    viewOf: (state) => state,
    report: (error) => {
      throw error;
    },
  });
  return new GenerationTracker({ userOf, now: () => clock.now() });
}

export function checkAccount({ account }: any, where: string, check: Check) {
  const stranger = account.rows.find(({ owner }: any) => owner && owner !== account.user);
  check(!stranger, `${where} has a row of ${stranger?.owner} under ${account.user}`);
}

export function withRow(account: any, id: string, owner = account.user) {
  return { ...account, rows: [...account.rows, { id, owner }] };
}

/** One thing that a user may do next. A logout by a handler is no reset. */
export function nextAccount(account: any, id: string, random: Random) {
  const roll = random.float();
  if (roll < 0.6) return { account: withRow(account, id), isReset: false };
  if (!account.user) return { account: { ...account, user: `user ${id}` }, isReset: false };
  if (roll < 0.8) return { account: withRow(account, id), isReset: false };
  if (roll < 0.87) return { account: { user: `user ${id}`, rows: [] }, isReset: false };
  return { account: GUEST, isReset: roll < 0.94 };
}
