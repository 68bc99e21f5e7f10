import { expect, it } from 'vitest';
import { mergeValues } from './merge-states';

it.each([
  ['a list', null, ['a'], ['b'], ['a', 'b']],
  ['a list in a field', { rows: null }, { rows: ['a'] }, { rows: ['b'] }, { rows: ['a', 'b'] }],
  ['an object', null, { name: 'Ann', roles: ['admin'] }, { name: 'Bob' }, { name: 'Bob' }],
])('merges %s that both sides have put in the place of null', (_, base, earlier, later, result) => {
  expect(mergeValues(base, earlier, later, undefined)).toEqual(result);
});
