import { invalid, VALUE_TYPES, type ValueType } from '../../../core';
import { type FeatureMaker, type MessagePluginFeature, TYPES } from '../../context';

/** Lets instances of these classes keep their methods in state, actions and errors. Give every window the same types. */
export function withValueTypes(...types: ValueType[]): MessagePluginFeature {
  const [areValid, expected] = VALUE_TYPES;
  if (!areValid(types)) throw invalid('The arguments of withValueTypes()', expected, types);
  return { ɵprovide: () => [{ provide: TYPES, useValue: types }] } satisfies FeatureMaker;
}
