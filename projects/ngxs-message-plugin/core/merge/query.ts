/*
 * Keeps a query and its results together.
 *
 *   both saw     { query: '',    results: [] }
 *   one window   { query: 'cat', results: [tom] }
 *   another      { query: 'dog', results: [rex] }
 *
 * By itself each list looks like one more row, and both would stand. So a write that changes a list
 * along with a parameter such as `query` or `page` also carries the whole answer. That answer is used
 * only if another window has changed both a parameter and the list.
 *
 * A list that is replaced whole counts as a parameter too, so that its ids and its total go with it.
 *
 * A write that only turns the page and appends rows loads more of the same query. It is merged as rows,
 * and is lost if the query has changed meanwhile.
 */

import { define } from '../values/collections';
import { type Dictionary, isObject, isPlainObject } from '../values/kind';
import { changedSpan } from '../values/pair-rows';
import { areEqual, reuse } from '../values/reuse';
import type { ValueTypes } from '../values/value-type';
import type { Query, RowChanges, SeenField } from './change';
import { differsFrom, seenField } from './fingerprint';
import { type History, stepsOf } from './history';
import { idFieldOf } from './identity';
import { isFilled, RESULTS } from './replaced-list';
import { type Rows, rowsOf } from './rows';

const SEARCH = /^q$|query|^search|term$|keyword|filter|^sort|^orderBy$|category$|criteria|params$/i;
const PAGING = /page(index|number|no|size|token)?$|^paging|^pagination|offset$|cursor$|^skip$/i;
const SUMMARY = /^total|count$|^hasMore|^hasNext/i;

/** Fields that an ordinary addition sets too, and which so do not suggest a fetch. */
const BOOKKEEPING = /At$|[tT]ime|[uU]pdated|[mM]odified|^last|^selected|^active|^next/;

/** A longer list would cost too much to send whole, and a wider object is a dictionary. */
const MAX_ROWS = 1000;
const MAX_FIELDS = 50;

/** What a write, or several, did to the lists of one object. */
interface Findings {
  /** The fields that count as parameters here, though their names do not say so. */
  readonly parameters: Set<string>;
  /** The lists that answer the parameters. */
  readonly answers: Set<string>;
  /** The lists to which a further page was appended. */
  readonly extended: Set<string>;
}

export function describeQuery(
  { old, fresh, history }: { old: Dictionary; fresh: Dictionary; history?: History },
  fields: readonly string[],
  change: RowChanges,
  types: ValueTypes,
): Query | undefined {
  if (fields.length > MAX_FIELDS) return undefined;
  const changed = fields.filter((field) => old[field] !== fresh[field]);
  if (!changed.some((field) => isObject(fresh[field]))) return undefined;

  // One field alone is no query with its results, unless it is a list that was replaced.
  const replaced = replacedLists(old, fresh, change, types);
  if (changed.length === 1 && replaced.length === 0 && !history?.earlier) return undefined;

  const isSummary = (field: string): boolean => SUMMARY.test(field) && !isObject(fresh[field]);
  const findings = findingsOf(history);
  const steps = changed.length > 1 ? stepsOf(old, fresh, history) : [];
  for (const [before, after] of steps) {
    if (isObject(before) && isObject(after)) examine(before, after, changed, findings, types);
  }
  for (const field of replaced) {
    const idLists = changed.filter((other) => listsKeysOf(fresh[other], fresh[field], types));
    const hasCompanions = fields.some((other) => isSummary(other) || isParameter(other));
    if (idLists.length === 0 && !hasCompanions) continue;
    for (const member of [field, ...idLists]) {
      findings.parameters.add(member);
      findings.answers.add(member);
    }
  }

  const seen = (field: string): SeenField => seenField(old, field, types);

  const answers = [...findings.answers].filter((field) => fields.includes(field));
  if (answers.length > 0) {
    const parameters = fields.filter(
      (field) => isParameter(field) || findings.parameters.has(field),
    );
    const together = new Set([...parameters, ...answers, ...fields.filter(isSummary)]);
    return {
      parameters: parameters.map(seen),
      lists: answers.map(seen),
      answer: [...together].map((field) => [field, fresh[field]]),
    };
  }

  // Other writes that were folded in must not be lost along with a page of rows.
  const searches = fields.filter((field) => isParameter(field) && !PAGING.test(field));
  if (history || findings.extended.size === 0 || searches.length === 0) return undefined;
  return { parameters: searches.map(seen), lists: [...findings.extended].map(seen) };
}

/** Whether another window has changed both a parameter and a list of the query. */
export function isQueryCrossed(current: Dictionary, query: Query, types: ValueTypes): boolean {
  const isChanged = (seen: SeenField): boolean => differsFrom(current, seen, types);
  return query.parameters.some(isChanged) && query.lists.some(isChanged);
}

/** The fields that another window has changed, and that the answer gives another value. */
export function overruledFields(current: Dictionary, query: Query, types: ValueTypes): Set<string> {
  const answer = new Map(query.answer);
  const crossed = [...query.parameters, ...query.lists].filter((seen) =>
    differsFrom(current, seen, types),
  );
  const fields = crossed.map(([field]) => field);
  return new Set(fields.filter((field) => !areEqual(current[field], answer.get(field), types)));
}

/** The object itself, if it has that answer already. */
export function withAnswer(
  object: Dictionary,
  { answer = [] }: Query,
  types: ValueTypes,
): Dictionary {
  const result = { ...object };
  for (const [field, value] of answer) define(result, field, value);
  return reuse(object, result, types);
}

function findingsOf(history: History | undefined): Findings {
  const query = (history?.earlier as RowChanges | undefined)?.query;
  const fieldsOf = (seen: SeenField[] = []): Set<string> => new Set(seen.map(([field]) => field));
  const answered = query?.answer ? query : undefined;
  return {
    parameters: fieldsOf(answered?.parameters),
    answers: fieldsOf(answered?.lists),
    extended: new Set(),
  };
}

/** @param fields those that all the writes together have changed */
function examine(
  before: Dictionary,
  after: Dictionary,
  fields: readonly string[],
  findings: Findings,
  types: ValueTypes,
): void {
  const changed = fields.filter((field) => before[field] !== after[field]);
  const parameters = changed.filter(isParameter);
  const values = parameters.map((field) => after[field]).filter((value) => !isObject(value));
  for (const field of changed) {
    const [old, fresh] = listsIn(field, before[field], after[field], types) ?? [];
    if (isParameter(field) || !old || !fresh) continue;
    if (isRecordOf(values, fresh)) continue;

    if (isFilled(old, fresh)) {
      const causes = fields.filter(
        (other) => isParameter(other) || suggestsFetch(other, after[other]),
      );
      for (const cause of causes) findings.parameters.add(cause);
      if (causes.length > 0) findings.answers.add(field);
    } else if (parameters.length > 0) {
      const isAppended = isAppendedTo(old, fresh);
      const isNextPage = parameters.every((other) => PAGING.test(other));
      // A dictionary that only gains entries is a cache, which serves every query.
      const isCache = isAppended && !!old.keys;
      if (isAppended && isNextPage) findings.extended.add(field);
      else if (!isCache) findings.answers.add(field);
    }
  }
}

/** A field's list before and after a write. It may stand in a response, such as `{ rows, total }`. */
function listsIn(
  field: string,
  before: unknown,
  after: unknown,
  types: ValueTypes,
): [old: Rows, fresh: Rows] | undefined {
  const old = rowsOf(before, types);
  const fresh = rowsOf(after, types);
  if (!old || !fresh) return undefined;
  if (isList(field, fresh)) return [old, fresh];
  const inner = listFieldOf(after);
  if (inner === undefined) return undefined;
  const [oldList, freshList] = [before, after].map((response) => (response as Dictionary)[inner]);
  return oldList === freshList ? undefined : listsIn(inner, oldList, freshList, types);
}

/** The one list of an object that is no record, and has only plain values besides. */
function listFieldOf(response: unknown): string | undefined {
  if (!isPlainObject(response) || idFieldOf(response) !== undefined) return undefined;
  const fields = Object.keys(response).filter((field) => isObject(response[field]));
  return fields.length === 1 && Array.isArray(response[fields[0]]) ? fields[0] : undefined;
}

function replacedLists(
  old: Dictionary,
  fresh: Dictionary,
  { edit = [] }: RowChanges,
  types: ValueTypes,
): string[] {
  const replaced = edit.filter(([, , change]) => Array.isArray(change));
  return replaced
    .map(([, field]) => field as string)
    .filter((field) => {
      const rows = rowsOf(old[field], types) && rowsOf(fresh[field], types);
      return !!rows && !isParameter(field) && isList(field, rows) && isObject(rows.values[0]);
    });
}

/** Whether one value is the `ids` of an entity map, and the other its `entities`. */
function listsKeysOf(ids: unknown, entities: unknown, types: ValueTypes): boolean {
  const keys = new Set(rowsOf(entities, types)?.keys?.map(String));
  return (
    Array.isArray(ids) && keys.size > 0 && ids.every((id) => !isObject(id) && keys.has(String(id)))
  );
}

function isParameter(field: string): boolean {
  const isResult = RESULTS.test(field) || /^(filtered|sorted)/.test(field);
  return !isResult && (SEARCH.test(field) || PAGING.test(field));
}

function suggestsFetch(field: string, value: unknown): boolean {
  if (isObject(value) || BOOKKEEPING.test(field)) return false;
  return typeof value === 'string' || /Id$|load|fetch/i.test(field);
}

function isList(field: string, { kind, values }: Rows): boolean {
  if (values.length > MAX_ROWS) return false;
  if (kind !== 'object' || RESULTS.test(field)) return true;
  return values.every((value) => isObject(value) && idFieldOf(value) !== undefined);
}

/** A list of recent searches, or a cache by page, holds the parameter and does not answer it. */
function isRecordOf(parameters: readonly unknown[], { keys, values }: Rows): boolean {
  return parameters.some((parameter) => {
    if (!keys) return typeof parameter === 'string' && values.includes(parameter);
    return Array.isArray(
      values[keys.findIndex((key) => key === parameter || key === String(parameter))],
    );
  });
}

function isAppendedTo(old: Rows, fresh: Rows): boolean {
  const { start, oldEnd } = changedSpan(old.keys ?? old.values, fresh.keys ?? fresh.values);
  return old.values.length > 0 && start === oldEnd;
}
