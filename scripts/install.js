// Installs the dependencies of a package (by default this one) unless they are up to date. It runs
// before anything is installed, so it may use only what Node 20 has.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';

const cwd = process.argv[2] ?? '.';
const changedAt = (path) => statSync(join(cwd, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const installedAt = changedAt('node_modules/.package-lock.json');

if (installedAt < changedAt('package-lock.json')) {
  // `npm ci` would delete the Node that is running this script.
  const command = installedAt ? 'install --no-save' : 'ci';
  // The engine warnings are about the machine's Node, which the scripts do not use.
  execSync(`npm ${command} --include=dev --no-audit --no-fund --loglevel=error`, {
    cwd,
    stdio: 'inherit',
  });
}
