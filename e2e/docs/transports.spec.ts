import { expect } from '@playwright/test';
import { bundle, buy, newPopup, orders, script, stateOf, test } from './support';

test(
  'a worker and a shared worker are children',
  { tag: '@transports.workers-and-ports' },
  async ({ tab, site }) => {
    const worker = (code: string) =>
      bundle(`import { createClient } from 'ngxs-message-plugin/client';
        const order = (messageHandler) =>
          createClient({ messageHandler }).dispatch({ type: '[Orders] Place', symbol: 'ACME' });
        ${code}`);
    site.routes.set('/worker.js', script(await worker('order(self)')));
    site.routes.set('/shared.js', script(await worker('onconnect = (e) => order(e.ports[0])')));
    const host = await tab(async () =>
      docs.start(docs.store(docs.withNgxsHost(), (await sample()).workers)),
    );
    await stateOf(host).toMatchObject(orders(2));
  },
);

test(
  'two apps on a page meet over a custom transport',
  { tag: '@transports.a-custom-transport' },
  async ({ tab }) => {
    const page = await tab();
    const states = await page.evaluate(async () => {
      const { plugin, EventTransport } = await sample();
      await docs.start(docs.store(plugin));
      const stateOfHost = docs.state;
      await docs.start(docs.store(docs.withNgxsChild({ messageHandler: EventTransport })));
      await docs.dispatch(new docs.PlaceOrder('ACME'));
      return [stateOfHost(), docs.state()];
    });
    expect(states).toMatchObject([orders(1), orders(1)]);
  },
);

test(
  'React follows the host, and dispatches to it',
  { tag: '@client.a-child-without-angular' },
  async ({ tab, site }) => {
    const widget = await bundle(`import { createElement } from 'react';
      import { createRoot } from 'react-dom/client';
      import { buy, useOrders, useStatus } from './client.a-child-without-angular';
      const Widget = () =>
        createElement('button', { onClick: () => buy('ACME') }, useStatus(), ' ', useOrders()?.length);
      createRoot(document.querySelector('app-root')).render(createElement(Widget));`);
    site.routes.set('/widget.js', script(widget));
    const host = await tab(() => docs.start(docs.store(docs.withNgxsHost())));
    const popup = await newPopup(host);
    await popup.addScriptTag({ url: '/widget.js', type: 'module' });
    await buy(host);
    await popup.getByRole('button', { name: 'synced 1' }).click();
    await expect(popup.getByRole('button')).toHaveText('synced 2');
    await stateOf(host).toMatchObject(orders(2));
  },
);
