export { advice } from './advice';
export { beforeStates } from './before-states';
export { watchForBlindLogouts } from './blind-logouts';
export { ConnectionState } from './connection-state';
export { CopyingPlugins } from './copying-plugins';
export { endpointOptions, outsideAngularClock } from './endpoint-options';
export { isHeadless, isTestBed } from './environment';
export { type FeatureMaker, type MessagePluginFeature, provideFeature } from './feature';
export { injectInstanceCheck } from './instance-check';
export { KnownActions } from './known-actions';
export { Locality } from './locality';
export { type Config, type LazyStates, MATCHERS, type Settings, type SyncRole } from './settings';
export {
  ENDPOINT,
  KNOWN_ACTION,
  KNOWN_ACTIONS,
  LEDGER,
  LOCAL_FIELDS,
  RECORD_OPTIONS,
  SETTINGS,
  STORE_NAME,
  TRANSPORT,
  TYPES,
} from './tokens';
export { noHandler, whyUnforwardable } from './unforwardable';
export { injectLazily } from './inject-lazily';
export { type KeptHost, type LogStorage, STATE_KEEPER, type StateKeeper } from './state-keeper';
export { provideLedger } from './ledger';
export { StartUp } from './start-up';
export { waitAtBootstrap } from './wait-at-bootstrap';
export { provideGenerations } from './generations';
export { injectResetOf } from './resets';
export { injectHandlerCancelling } from './cancel-handlers';
