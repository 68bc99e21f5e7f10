import { existsSync } from 'node:fs';
import { expect } from '@playwright/test';
import { test } from './scratch';

const SCRIPT = `
  import { createClient } from 'ngxs-message-plugin/client';
  import { StandInHost, TestNetwork } from 'ngxs-message-plugin/testing';
  import 'ngxs-message-plugin/websocket';
  import 'ngxs-message-relay';

  const network = new TestNetwork();
  const host = new StandInHost(network.transport(), { count: 7 });
  const client = createClient({ messageHandler: network.transport() });
  await client.whenSynced();
  console.log(JSON.stringify(client.getSnapshot()));
  client.close();
  host.close();
`;

test('the relay and the client install and run with no Angular', async ({ scratch }) => {
  await scratch.write('package.json', '{}');
  await scratch.run(
    `npm install "${await scratch.pack('ngxs-message-plugin')}" "${await scratch.pack('ngxs-message-relay')}"`,
  );
  expect(
    ['@angular', '@ngxs', 'rxjs'].filter((name) =>
      existsSync(scratch.path(`node_modules/${name}`)),
    ),
  ).toEqual([]);
  await scratch.write('script.mjs', SCRIPT);
  expect(await scratch.run('node script.mjs')).toBe('{"count":7}\n');
  expect(await scratch.run('npx --no -- ngxs-message-relay --help')).toContain('Usage');
});
