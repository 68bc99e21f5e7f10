import type { Browser } from 'puppeteer-core';
import { launchChromium, launchFirefox } from '../support/puppeteer';
import { launchWebKit } from './webkit';

/** What every engine's driver can do. Arguments and results are JSON. */
export interface Context {
  evaluate(work: (given: any) => unknown, given?: unknown): Promise<any>;
}

export interface Tab extends Context {
  goto(url: string): Promise<unknown>;
  /** As a user would, which a popup needs. */
  click(selector: string): Promise<unknown>;
  /** @param options with `runBeforeUnload` it closes as for a user */
  close(options?: { runBeforeUnload: boolean }): Promise<unknown>;
}

export interface Engine {
  version(): Promise<string>;
  newPage(): Promise<Tab>;
  close(): Promise<unknown>;
}

export const ENGINES: Record<string, [setting: string, launch: () => Promise<Engine | Browser>]> = {
  Chromium: ['CHROMIUM_PATH', launchChromium],
  Firefox: ['FIREFOX_PATH', launchFirefox],
  WebKit: ['WEBKIT_DRIVER_PATH', launchWebKit],
};

/** The app in a popup or iframe, of any origin, that a tab holds as `window.other`. */
export function otherOf(tab: Tab): Context {
  return {
    evaluate: (work, given) =>
      tab.evaluate(
        (call) =>
          new Promise((resolve, reject) => {
            const { port1, port2 } = new MessageChannel();
            port1.onmessage = ({ data }) => resolve(data);
            (window as any).other.postMessage(call, '*', [port2]);
            setTimeout(() => reject(new Error('The other window does not answer.')), 2000);
          }),
        { work: String(work), given },
      ),
  };
}
