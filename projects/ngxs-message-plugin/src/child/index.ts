export { ChildRules } from './child-rules';
export { NgxsChildStore } from './child-store';
export { CHILD_SIDE, DRAFTS, type Drafts, OWN_WRITES, type OwnWrites } from './features';
export { HostSlices } from './host-slices';
export { provideChild, provideChildParts } from './providers';
