export { HostRules } from './host-rules';
export { NgxsHostStore } from './host-store';
export { LazyLoader } from './lazy-loader';
export { HOST_SIDE, WRITE_RECEIVER, type WriteReceiver } from './features';
export { provideHost, provideHostParts } from './providers';
