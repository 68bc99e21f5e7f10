// The last release, built from this repository's history, for the checks that hold new code to it.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const COMMIT = '6f44875';

/** Returns a folder with that commit's `api` reports and its two built packages. */
export function released() {
  const folder = resolve('dist/released', COMMIT);
  if (existsSync(folder)) return folder;

  const source = mkdtempSync(join(tmpdir(), 'released-'));
  try {
    execFileSync('tar', ['-x', '-C', source], { input: archive() });
    symlinkSync(resolve('node_modules'), join(source, 'node_modules'), 'junction');
    execSync('npm run prepare', { cwd: source, stdio: 'inherit' });
    // The folder appears whole or not at all, so an interrupted build is never taken for a good one.
    cpSync(join(source, 'api'), `${folder}.partial/api`, { recursive: true });
    cpSync(join(source, 'dist'), `${folder}.partial`, { recursive: true });
    renameSync(`${folder}.partial`, folder);
  } finally {
    rmSync(source, { recursive: true, force: true });
  }
  return folder;
}

function archive() {
  try {
    return execFileSync('git', ['archive', COMMIT], { maxBuffer: Infinity });
  } catch (cause) {
    const message = `The released commit ${COMMIT} is not in this clone. Run "git fetch --unshallow".`;
    throw new Error(message, { cause });
  }
}
