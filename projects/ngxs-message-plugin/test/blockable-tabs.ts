import { afterEach, beforeEach, vi } from 'vitest';
import { type App, type AppOptions, eventually } from './apps';
import { type TabsOptions } from '../index';
import { idsIn } from './kept-apps';
import { MEMBERS, userId } from './members';
import { useTabs } from './tabs';

/** A `BroadcastChannel` whose messages wait while its tab is blocked, as they do behind a `confirm()`. */
class BlockableChannel extends BroadcastChannel {
  static last: BlockableChannel;
  private listener?: (event: MessageEvent) => void;
  private waiting?: (() => void)[];

  constructor(name: string) {
    super(name);
    this.addEventListener('message', (event) => this.whenAwake(() => this.listener?.(event)));
    if (!name.includes('ngxs-message-plugin')) BlockableChannel.last = this;
  }

  // @ts-expect-error -- the base class has a plain property
  override set onmessage(listener: (event: MessageEvent) => void) {
    this.listener = listener;
  }

  override postMessage(message: unknown) {
    if (!this.waiting) super.postMessage(message);
  }

  block() {
    this.waiting = [];
  }

  wake() {
    const { waiting = [] } = this;
    this.waiting = undefined;
    for (const deliver of waiting) deliver();
  }

  private whenAwake(deliver: () => void) {
    if (this.waiting) this.waiting.push(deliver);
    else deliver();
  }
}

/** Tabs of `withNgxsTabs` with users and orders, each of which can be blocked or frozen. */
export function useBlockableTabs() {
  const { openSharingTab, channel } = useTabs();
  beforeEach(() => void vi.stubGlobal('BroadcastChannel', BlockableChannel));
  afterEach(() => void vi.useRealTimers());

  async function open(options: AppOptions = {}, config: TabsOptions = { userId }) {
    const listen = vi.spyOn(document, 'addEventListener');
    const states = [...MEMBERS.states, ...(options.states ?? [])];
    const providers = [MEMBERS.providers, options.providers ?? []];
    const tab = await openSharingTab(states, config, { ...options, states, providers });
    const listeners = new Map<string, any>(listen.mock.calls as any);
    listen.mockRestore();
    const line = BlockableChannel.last;
    return {
      ...tab,
      ids: () => idsIn(tab.state()),
      block: () => line.block(),
      wake: () => line.wake(),
      freeze: listeners.get('freeze') as () => void,
      resume: listeners.get('resume') as () => void,
    };
  }

  /** Lets the time of the start-up pass quickly. Messages and the storage keep their own pace. */
  async function openBesideBlockedHost(...args: Parameters<typeof open>) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    let tab: Awaited<ReturnType<typeof open>> | undefined;
    let waited = 0;
    void open(...args).then((opened) => (tab = opened));
    for (; !tab && waited < 20_000; waited += 50) {
      await vi.advanceTimersByTimeAsync(50);
      await new Promise((resolve) => setImmediate(resolve));
    }
    vi.useRealTimers();
    return { ...tab!, waited };
  }

  const whenHost = (tab: App) => eventually(() => tab.connection.role()).toBe('host');
  return { open, openBesideBlockedHost, whenHost, channel };
}
