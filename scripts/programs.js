// Finds the programs that the tests drive, and installs one that is missing where that is possible.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter } from 'node:path';
import which from 'which';

const isRoot = process.getuid?.() === 0;

function succeeds(command) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(command, { shell: true, stdio: 'inherit', env }).status === 0;
}

/** Debian keeps the programs of each PostgreSQL version in a folder that is not on PATH. */
function postgresFolders() {
  const root = '/usr/lib/postgresql';
  const versions = existsSync(root) ? readdirSync(root).sort((a, b) => b - a) : [];
  return versions.map((version) => `${root}/${version}/bin`);
}

function locate(name) {
  const path = [process.env.PATH, ...postgresFolders()].join(delimiter);
  return which.sync(name, { nothrow: true, path }) ?? undefined;
}

function find(setting, names) {
  const given = process.env[setting];
  if (given && !which.sync(given, { nothrow: true })) {
    throw new Error(`${setting} is "${given}", which is not a program. Correct it or unset it.`);
  }
  return (given ? [given] : names).map(locate).find(Boolean);
}

function installFromDebian(name, packages = name) {
  if (!isRoot || !which.sync('apt-get', { nothrow: true })) return undefined;
  succeeds(`apt-get update -qq && apt-get install -y -qq --no-install-recommends ${packages}`);
  return locate(name);
}

async function installFromPlaywright() {
  const path = (await import('@playwright/test')).chromium.executablePath();
  if (existsSync(path)) return path;
  const installed = succeeds(
    `npx playwright install --no-shell ${isRoot ? '--with-deps' : ''} chromium`,
  );
  return installed ? path : undefined;
}

export async function chromiumPath() {
  const path =
    find('CHROMIUM_PATH', ['chromium', 'chromium-browser', 'google-chrome', 'chrome']) ??
    installFromDebian('chromium') ??
    (await installFromPlaywright());
  if (path) return path;
  throw new Error(
    'The tests need Chromium. Install it (on Debian: "sudo apt-get install chromium"), or set CHROMIUM_PATH to a Chromium or Chrome program.',
  );
}

/** Nothing, when the tests that need it have to be skipped. In CI that is a failure. */
function optional(title, setting, names, packages = names[0]) {
  const path = find(setting, names) ?? installFromDebian(names[0], packages);
  if (path) return path;
  const advice = `Install ${title} (on Debian: "sudo apt-get install ${packages}"), or set ${setting}.`;
  if (process.env.CI) throw new Error(`The tests need ${title}. ${advice}`);
  const bar = '!'.repeat(80);
  console.error(
    `\n${bar}\nSKIPPING THE TESTS THAT NEED ${title.toUpperCase()}.\n${advice}\n${bar}\n`,
  );
  return undefined;
}

export const redisPath = () => optional('Redis', 'REDIS_SERVER_PATH', ['redis-server']);
export const postgresPath = () =>
  optional('PostgreSQL', 'POSTGRES_PATH', ['postgres'], 'postgresql');
export const nginxPath = () => optional('nginx', 'NGINX_PATH', ['nginx']);
export const firefoxPath = () => optional('Firefox', 'FIREFOX_PATH', ['firefox-esr', 'firefox']);
export const webKitDriverPath = () =>
  optional('WebKit', 'WEBKIT_DRIVER_PATH', ['WebKitWebDriver'], 'webkit2gtk-driver xvfb xauth');

/** Keeps Chromium off the network. */
export const CHROMIUM_ARGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-quic',
];
