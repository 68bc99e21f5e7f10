import config from '../../playwright.config';
import { firefoxPath, webKitDriverPath } from '../../scripts/programs.js';

if (!process.env['TEST_WORKER_INDEX']) {
  process.env['FIREFOX_PATH'] = firefoxPath() ?? '';
  process.env['WEBKIT_DRIVER_PATH'] = webKitDriverPath() ?? '';
}

export default { ...config, testDir: '.', testIgnore: [], globalSetup: '../support/set-up.ts' };
