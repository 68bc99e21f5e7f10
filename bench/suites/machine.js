import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { launchChromium } from '../support.js';

export async function run() {
  const browser = await launchChromium();
  await browser.close();
  const memory = Math.round(totalmem() / 2 ** 30);
  const hardware = `${availableParallelism()} cores of an ${cpus()[0].model}, ${memory} GiB, ${type()}`;
  return {
    report: `Measured on ${hardware}, with Chromium ${browser.version()} and Node ${process.versions.node}.`,
  };
}
