import { MAX_NAME_LENGTH } from './limits';
import { SyncError } from './sync-error';
import { type Dictionary, isObject } from './values/kind';
import { areValueTypes } from './values/value-type';

export type Rule = [isValid: (value: unknown) => boolean, expected: string];

/** `setTimeout` takes anything longer for zero. */
const MAX_DELAY = 2 ** 31 - 1;

const isDelay = (value: unknown): boolean =>
  typeof value === 'number' && value >= 0 && value <= MAX_DELAY;

export const DELAY: Rule = [isDelay, `from 0 to ${MAX_DELAY} ms`];
export const TIMEOUT: Rule = [
  (value) => isDelay(value) && value !== 0,
  `above 0, up to ${MAX_DELAY} ms`,
];

export const VALUE_TYPES: Rule = [
  areValueTypes,
  'a list of { name, is, encode, decode } with different names',
];

export const APP_VERSION: Rule = [
  (value) => typeof value === 'string' && value !== '' && value.length <= MAX_NAME_LENGTH,
  `a text of 1 to ${MAX_NAME_LENGTH} characters`,
];

export function ofType(type: 'string' | 'boolean' | 'function'): Rule {
  return [(value) => typeof value === type, `a ${type}`];
}

/** Checks options, which may come from untyped code, and leaves out those that are `undefined`. */
export function checkOptions<Options>(
  options: unknown,
  rules: Record<keyof Options, Rule>,
): Options {
  if (!isObject(options)) throw invalid('The config', 'an object', options);
  const checked: Dictionary = {};
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).join(', ');
      throw new SyncError('config', `There is no option "${name}". The options are: ${known}.`);
    }
    const [isValid, expected] = rules[name as keyof Options];
    if (!isValid(value)) throw invalid(`The option "${name}"`, expected, value);
    checked[name] = value;
  }
  return checked as Options;
}

export function invalid(subject: string, expected: string, value: unknown): SyncError {
  const shown = typeof value === 'string' ? `"${value}"` : String(value);
  const actual = isObject(value) ? '' : `, not ${shown}`;
  return new SyncError('config', `${subject} must be ${expected}${actual}.`);
}
