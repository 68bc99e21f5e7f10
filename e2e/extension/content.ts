import { createClient, extensionTransport } from 'ngxs-message-plugin/client';

// The page shares nothing with a content script but its DOM.
const client = createClient({ messageHandler: extensionTransport() });
const { dataset } = document.documentElement;
client.subscribe(
  () => (dataset['seen'] = JSON.stringify({ status: client.status, state: client.getSnapshot() })),
);
addEventListener('message', async ({ data, ports }) =>
  ports[0].postMessage(
    await client.dispatch(data).catch(({ code, message, stack }) => ({ code, message, stack })),
  ),
);
