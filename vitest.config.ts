import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { postgresPath, redisPath } from './scripts/programs.js';

// The workers inherit the answer.
process.env['REDIS_SERVER_PATH'] = redisPath() ?? '';
process.env['POSTGRES_PATH'] = postgresPath() ?? '';

// For `npm run check` and `npm run watch`.
if (process.argv.join(' ').includes('--mode quick')) process.env['SCHEDULES'] ??= '100';

const library = 'projects/ngxs-message-plugin';

export default defineConfig({
  test: {
    restoreMocks: true,
    testTimeout: 20_000,
    // Many tests wait on real timers, so even two cores have room for two workers.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      // No DOM here, which is how the core and a headless host have to run.
      {
        extends: true,
        test: {
          name: 'core',
          include: [`${library}/{core,browser,headless,schematics}/**/*.spec.ts`],
        },
      },
      {
        extends: true,
        test: {
          name: 'angular',
          include: [`${library}/{src,websocket,testing,client}/**/*.spec.ts`],
          environment: 'jsdom',
          setupFiles: [`${library}/test/setup-angular.ts`],
        },
      },
      {
        extends: true,
        test: { name: 'relay', include: ['projects/ngxs-message-relay/**/*.spec.ts'] },
      },
      { extends: true, test: { name: 'scripts', include: ['scripts/**/*.spec.js'] } },
    ],
  },
});
