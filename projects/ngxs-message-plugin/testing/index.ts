export { type ForwardedAction, StandInHost } from './stand-in-host';
export { TestNetwork, type TestNetworkOptions, type TestTransport } from './test-network';
