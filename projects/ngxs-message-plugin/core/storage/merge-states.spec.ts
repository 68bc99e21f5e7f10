import { expect, it } from 'vitest';
import { mergeValues } from './merge-states';

it.each([
  ['a list', null, ['a'], ['b'], ['a', 'b']],
  ['a list in a field', { rows: null }, { rows: ['a'] }, { rows: ['b'] }, { rows: ['a', 'b'] }],
  ['an object', null, { name: 'Ann', roles: ['admin'] }, { name: 'Bob' }, { name: 'Bob' }],
])('merges %s that both sides have put in the place of null', (_, base, earlier, later, result) => {
  expect(mergeValues(base, earlier, later, undefined)).toEqual(result);
});

it.each([
  ['adds a row to a list that the other has emptied', 'ab', '', 'abc', 'c'],
  ['removes half of the rows', 'abcd', 'abcdx', 'ab', 'abx'],
  ['removes a row and adds one', 'ab', 'abx', 'bc', 'bxc'],
])('keeps both changes when a decoded state %s', (_, base, earlier, later, result) => {
  const rows = (ids: string) => [...ids].map((id) => ({ id }));
  expect(mergeValues(rows(base), rows(earlier), rows(later), undefined)).toEqual(rows(result));
});
