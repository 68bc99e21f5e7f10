/*
 * Guesses from its name what a field is for. A field that is wrongly kept local hides data from the
 * other tabs, so the rules for request flags, which are written, are narrower than those for hints.
 * Each pattern is matched against the words of a key: `isLoadingMore` is "is loading more".
 */

import type { Field } from '../states/fields';

/** These words describe a request wherever they stand. */
const REQUEST = /\b((re|pre)?(loading|fetching)|submitting|saving|refreshing)\b/;

/** These words may also describe a record from a server, such as an invitation that is pending. */
const REQUEST_OR_RECORD =
  /\b(creating|updating|deleting|removing|sending|searching|uploading|downloading)\b|\b(pending|busy|processing)$/;

/** These words make a setting of a name, as in `lazyLoading` or `includePending`. */
const SETTING =
  /\b(allow(ed)?|auto|can|daylight|(dis|en)abled?|energy|hide|include|lazy|only|power|should|show|use)\b/;

const ERROR = /\berrors?( (messages?|msg|text|code))?$/;

const WINDOW_OWN =
  /^current\b|\b(selected|selection|page|paged|pagination|filter(s|ed)?|sort|search|query)\b|^active (id|index|step|tab)\b/;

/** The current one of these is the same in all the tabs of a user. */
const USER_OWN = /^(current|selected) (user|account|session|language|lang|locale|theme|currency)\b/;

export function isRequestFlag(field: Field): boolean {
  const words = wordsOf(field.key);
  if (SETTING.test(words)) return false;
  if (REQUEST.test(words)) return field.isBoolean || isGroupOfBooleans(field);
  return field.isBoolean && field.isInDefaultObject && REQUEST_OR_RECORD.test(words);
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

function wordsOf(key: string): string {
  return key
    .replace(/([a-z\d])([A-Z])|([A-Z])(?=[A-Z][a-z])/g, '$1$3 $2')
    .replace(/[\s_$-]+/g, ' ')
    .trim()
    .toLowerCase();
}
