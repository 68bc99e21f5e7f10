import { defineConfig } from 'vitest/config';

const library = 'projects/ngxs-message-plugin';

export default defineConfig({
  test: {
    restoreMocks: true,
    testTimeout: 20_000,
    projects: [
      // No DOM and no Angular here, which is how the core has to run.
      { extends: true, test: { name: 'core', include: [`${library}/core/**/*.spec.ts`] } },
      {
        extends: true,
        test: {
          name: 'angular',
          include: [`${library}/src/**/*.spec.ts`],
          environment: 'jsdom',
          setupFiles: [`${library}/test/setup-angular.ts`],
        },
      },
    ],
  },
});
