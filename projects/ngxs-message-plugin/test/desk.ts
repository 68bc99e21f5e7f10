import { type Config, type LocalWritesOptions, withLocalWrites } from '../index';
import { TestNetwork } from '../testing';
import { type AppOptions, startApp } from './apps';
import { CounterState, DataState } from './counter';
import { AuthState, CartState } from './shop';

export const states = [CounterState, DataState, CartState, AuthState];

/** A fixed host and two children with local writes, on a network that a test can hold. */
export async function startDesk(
  writes: LocalWritesOptions = {},
  config: Config = {},
  options: AppOptions = {},
  overrides: AppOptions = {},
) {
  const network = new TestNetwork();
  async function open(role: boolean, more: AppOptions = {}, identity = {}) {
    const line = network.transport(identity);
    const features = [withLocalWrites(writes), ...(options.features ?? [])];
    const app = await startApp(
      role,
      { debounce: 0, messageHandler: line, ...config },
      { states, ...options, features, ...overrides, ...more },
    );
    await network.flush();
    return { ...app, line };
  }
  const [host, a, b] = [await open(true), await open(false), await open(false)];

  /** Makes writes that cross: none has been seen by another window, and they arrive in this order. */
  async function cross(...writes: [typeof a, () => unknown][]) {
    for (const [app] of writes) app.line.hold();
    for (const [, write] of writes) write();
    await network.flush();
    for (const [app] of writes) {
      app.line.release();
      await network.flush();
    }
  }
  return { network, host, a, b, all: [host, a, b], open, cross };
}
