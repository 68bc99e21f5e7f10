export { ActionFeed, outcomeOf } from './action-feed';
export {
  type ActionMatcher,
  isLifecycleAction,
  matcherOf,
  typeOf,
  typeOfClass,
} from './action-types';
export { DispatchGate } from './dispatch-gate';
export { doNothing } from './handlers';
export { Ngxs } from './ngxs';
export { nameOfState } from './state-name';
export type { Dispatch, Handler, OwnedHandler, StoreRules, Write } from './store-rules';
