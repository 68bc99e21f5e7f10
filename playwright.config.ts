import { defineConfig } from '@playwright/test';
import {
  CHROMIUM_ARGS,
  chromiumPath,
  nginxPath,
  postgresPath,
  redisPath,
} from './scripts/programs.js';

// The workers read this file too, and inherit the answer.
const executablePath = (process.env['CHROMIUM_PATH'] = await chromiumPath());
if (!process.env['TEST_WORKER_INDEX']) {
  process.env['REDIS_SERVER_PATH'] = redisPath() ?? '';
  process.env['POSTGRES_PATH'] = postgresPath() ?? '';
  process.env['NGINX_PATH'] = nginxPath() ?? '';
}

export default defineConfig({
  testDir: 'e2e',
  testIgnore: ['docs/**', 'engines/**'],
  globalSetup: './e2e/support/set-up.ts',
  fullyParallel: true,
  workers: 2,
  forbidOnly: !!process.env['CI'],
  reporter: 'list',
  timeout: 60_000,
  expect: { timeout: 15_000 },
  use: { launchOptions: { executablePath, args: CHROMIUM_ARGS } },
});
