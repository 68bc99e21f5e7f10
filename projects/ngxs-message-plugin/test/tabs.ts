import { locks } from 'node:worker_threads';
import { provideStore } from '@ngxs/store';
import { afterEach, beforeEach, vi } from 'vitest';
import { type Config, type TabsOptions, withNgxsTabs } from '../index';
import { type App, type AppOptions, bootstrap, startApp } from './apps';
import { CounterState, DataState } from './counter';

/** Gives each test of a file a channel of its own, and tabs that elect a host on it. */
export function useTabs() {
  let broadcastChannelName: string;

  // Node has the real Web Locks, which jsdom's `navigator` hides.
  beforeEach(() => {
    broadcastChannelName = crypto.randomUUID();
    vi.stubGlobal('navigator', { locks });
  });
  afterEach(() => void vi.unstubAllGlobals());

  const bootTab = (config: Config = {}, options?: AppOptions) =>
    startApp('auto', { broadcastChannelName, ...config }, options);

  async function openTab(config?: Config, options?: AppOptions) {
    const tab = await bootTab(config, options);
    await tab.connection.whenSynced();
    return tab;
  }

  /** A tab that is set up with `withNgxsTabs`. */
  function openSharingTab(shared: any[], tabsOptions?: TabsOptions, options: AppOptions = {}) {
    const { states = [CounterState, DataState], providers = [], features = [] } = options;
    const tabs = withNgxsTabs(shared, { broadcastChannelName, ...tabsOptions }, ...features);
    return bootstrap([provideStore(states, { developmentMode: true }, tabs), providers]);
  }

  /** A tab that can be frozen by itself, although all share one document. */
  async function openFreezableTab(config?: Config, options?: AppOptions) {
    const listen = vi.spyOn(document, 'addEventListener');
    const tab = await openTab(config, options);
    const listeners = new Map<string, any>(listen.mock.calls as any);
    listen.mockRestore();
    return { ...tab, freeze: listeners.get('freeze'), resume: listeners.get('resume') };
  }

  return {
    bootTab,
    openTab,
    openSharingTab,
    openFreezableTab,
    channel: () => broadcastChannelName,
  };
}

export const rolesOf = (...tabs: App[]) => tabs.map(({ connection }) => connection.role());
