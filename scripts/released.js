// The releases, built from this repository's history, for the checks that hold new code to them.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const COMMITS = new Map([
  ['1.0', '6f44875'],
  ['1.1', '3c3c33d'],
  ['1.2', '29e0f20'],
]);

export const RELEASES = [...COMMITS.keys()];

/** That release and every later one, so that a test of a feature takes in each new release by itself. */
export function releasesSince(first) {
  if (!COMMITS.has(first)) throw new Error(`There is no release ${first}.`);
  return RELEASES.slice(RELEASES.indexOf(first));
}

/** Returns a folder with that release's `api` reports and its two built packages. */
export function released(release) {
  const commit = COMMITS.get(release);
  const folder = resolve('dist/released', commit);
  if (existsSync(folder)) return folder;

  const source = mkdtempSync(join(tmpdir(), 'released-'));
  try {
    execFileSync('tar', ['-x', '-C', source], { input: archive(commit) });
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

function archive(commit) {
  try {
    return execFileSync('git', ['archive', commit], { maxBuffer: Infinity });
  } catch (cause) {
    const message = `The released commit ${commit} is not in this clone. Run "git fetch --unshallow".`;
    throw new Error(message, { cause });
  }
}
