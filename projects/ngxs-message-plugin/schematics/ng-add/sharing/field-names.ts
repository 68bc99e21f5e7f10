/*
 * Guesses from its name what a field is for. A field that is wrongly kept local hides data from the
 * other tabs, so the rules for request flags, which are written, are narrower than those for hints.
 * Each pattern is matched against the words of a key: `isLoadingMore` is "is loading more".
 */

import { isRequestStatus, namesRequest, wordsOf } from '../../../core/request-words';
import type { Field } from '../states/fields';

const ERROR = /\berrors?( (messages?|msg|text|code))?$/;

const WINDOW_OWN =
  /^current\b|\b(selected|selection|page|paged|pagination|filter(s|ed)?|sort|search|query)\b|^active (id|index|step|tab)\b/;

/** The current one of these is the same in all the tabs of a user. */
const USER_OWN = /^(current|selected) (user|account|session|language|lang|locale|theme|currency)\b/;

export function isRequestFlag(field: Field): boolean {
  const certainty = namesRequest(field.key);
  if (certainty === 'surely' && (field.isBoolean || isGroupOfBooleans(field))) return true;
  if (!field.isInDefaultObject) return false;
  return (certainty === 'perhaps' && field.isBoolean) || field.choices.some(isRequestStatus);
}

export function isError({ key }: Field): boolean {
  return ERROR.test(wordsOf(key));
}

export function looksLikeWindowOwn(field: Field, siblings: readonly Field[]): boolean {
  const words = wordsOf(field.key);
  const subject = USER_OWN.exec(words)?.[2];
  // Beside a list of `users`, `currentUser` may be the open record, and not who is logged in.
  if (subject) return subject === 'user' && siblings.some(({ key }) => key === 'users');
  return WINDOW_OWN.test(words) || isError(field);
}

/** An example is `loading: { list: false, details: false }`. */
function isGroupOfBooleans({ key, fields }: Field): boolean {
  const isNamedAsFlag = /ing$/.test(key);
  return isNamedAsFlag && fields.length > 0 && fields.every(({ isBoolean }) => isBoolean);
}
