import config from '../../playwright.config';

export default { ...config, testDir: '.', testIgnore: [], globalSetup: './set-up.ts' };
