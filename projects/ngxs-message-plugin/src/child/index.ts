export { ChildRules } from './child-rules';
export { NgxsChildStore } from './child-store';
export { Forwarder } from './forwarder';
export { provideChild, provideChildParts } from './providers';
