/*
 * Guesses from a name whether it says that a request is under way. The warnings of development mode and
 * `ng add` share these rules. Each is matched against the words of a name: `isLoadingMore` is "is loading more".
 */

/** These words describe a request wherever they stand. */
const REQUEST = /\b((re|pre)?(loading|fetching)|submitting|saving|refreshing)\b/;

/** These words may also describe a record from a server, such as an invitation that is pending. */
const REQUEST_OR_RECORD =
  /\b(creating|updating|deleting|removing|sending|searching|uploading|downloading)\b|\b(pending|busy|processing|in (progress|flight))$/;

/** These words make a setting of a name, as in `lazyLoading` or `includePending`. */
const SETTING =
  /\b(allow(ed)?|auto|can|daylight|eager|(dis|en)abled?|energy|hide|include|lazy|mode|only|power|should|show|use)\b|^data saving$/;

export function namesRequest(name: string): 'surely' | 'perhaps' | undefined {
  const words = wordsOf(name);
  if (SETTING.test(words)) return undefined;
  if (REQUEST.test(words)) return 'surely';
  return REQUEST_OR_RECORD.test(words) ? 'perhaps' : undefined;
}

/** Whether a value such as `'loading'` is nothing but the status of a request that is under way. */
export function isRequestStatus(value: string): boolean {
  const words = wordsOf(value);
  return REQUEST.exec(words)?.[0] === words;
}

export function wordsOf(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])|([A-Z])(?=[A-Z][a-z])/g, '$1$3 $2')
    .replace(/[\s_$.-]+/g, ' ')
    .trim()
    .toLowerCase();
}
