import { exec } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { test as base } from '@playwright/test';

/** The npm settings of this workspace must not reach a scratch app. The registry's address may. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(?!config_(registry|cache|userconfig))/.test(name),
    ),
  ),
  NG_CLI_ANALYTICS: 'false',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

/** A folder outside the checkout. */
export class Scratch {
  constructor(readonly root: string) {}

  async run(command: string) {
    const { stdout } = await promisify(exec)(command, { cwd: this.root, env }).catch((error) => {
      throw new Error(`${error.message}\n${error.stdout}`);
    });
    return stdout;
  }

  async pack(name: string) {
    const file = await this.run(`npm pack --silent "${resolve('dist', name)}"`);
    return this.path(file.trim());
  }

  path(file: string) {
    return join(this.root, file);
  }

  read(file: string) {
    return readFile(this.path(file), 'utf8');
  }

  write(file: string, text: string) {
    return writeFile(this.path(file), text);
  }

  async edit(file: string, change: (text: string) => string) {
    await this.write(file, change(await this.read(file)));
  }
}

export const test = base.extend<{ scratch: Scratch }>({
  async scratch({ browserName: _ }, use) {
    const root = await mkdtemp(join(tmpdir(), 'consumer-'));
    await use(new Scratch(root));
    await rm(root, { recursive: true, force: true });
  },
});
