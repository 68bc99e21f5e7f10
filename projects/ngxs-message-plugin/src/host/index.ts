export { HostRules } from './host-rules';
export { NgxsHostStore } from './host-store';
export { LazyLoader } from './lazy-loader';
export { HOST_SIDE, provideHost, provideHostParts } from './providers';
