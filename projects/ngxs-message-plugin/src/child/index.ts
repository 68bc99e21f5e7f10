export { ChildRules } from './child-rules';
export { NgxsChildStore } from './child-store';
export { Forwarder } from './forwarder';
export type { OwnWrites } from './own-writes';
export { CHILD_SIDE, provideChild, provideChildParts } from './providers';
