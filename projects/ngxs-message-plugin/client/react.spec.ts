import { createElement, useSyncExternalStore } from 'react';
import { createRoot } from 'react-dom/client';
import { expect, it } from 'vitest';
import { eventually } from '../test/apps';
import { StandInHost, TestNetwork } from '../testing';
import { createClient } from '.';

it('drives a React component, which renders only when its own value changes', async () => {
  const network = new TestNetwork();
  const host = new StandInHost(network.transport(), { rows: ['a'], other: 0 });
  const client = createClient<typeof host.state>({ messageHandler: network.transport() });
  await client.whenSynced();
  let renders = 0;
  function Rows() {
    renders++;
    return useSyncExternalStore(client.subscribe, () => client.getSnapshot()?.rows)?.join();
  }
  const element = document.createElement('div');
  createRoot(element).render(createElement(Rows));
  await eventually(() => element.textContent).toBe('a');

  host.patchState({ other: 1 });
  await eventually(() => client.getSnapshot()?.other).toBe(1);
  host.patchState({ rows: ['a', 'b'] });
  await eventually(() => element.textContent).toBe('a,b');
  expect(renders).toBe(2);
  client.close();
  host.close();
});
