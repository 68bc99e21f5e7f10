export { type ForwardedAction, StandInHost } from './stand-in-host';
export {
  type HoldableTransport,
  TestNetwork,
  type TestNetworkOptions,
  type TestTransport,
} from './test-network';
