// The direction of imports within the plugin, as ESLint rules. docs/architecture.md explains it.

const ANGULAR = ['@angular/', '@ngxs/', 'rxjs'];
const BELOW_ROLES = ['core', 'browser', 'ngxs', 'context'];
const ROLES = ['host', 'child', 'election'];

/** What each folder may import of the others. */
const FOLDERS = {
  browser: ['core'],
  client: ['core', 'browser'],
  headless: ['core', 'browser', 'src/context', 'src/setup/message-port.service'],
  testing: ['core', 'browser'],
  websocket: ['core', 'browser'],
  'src/ngxs': ['core', 'browser'],
  'src/context': ['core', 'browser', 'ngxs'],
  'src/host': BELOW_ROLES,
  'src/child': BELOW_ROLES,
  'src/election': [...BELOW_ROLES, 'host', 'child'],
  'src/warnings': BELOW_ROLES,
  'src/features/*': [...BELOW_ROLES, ...ROLES, 'warnings'],
  'src/setup': [...BELOW_ROLES, ...ROLES, 'warnings', 'features/[a-z-]+'],
};

/** Within the core, the folders and files that each may not import. */
const CORE = {
  '*.ts': ['host/', 'child/', 'election/'],
  'values/**': ['delta/', 'merge/', 'protocol/', 'host/', 'child/', 'election/'],
  'delta/**': ['merge/', 'protocol/', 'host/', 'child/', 'election/'],
  'merge/**': ['delta/', 'protocol/', 'host/', 'child/', 'election/'],
  'storage/**': ['delta/', 'host/', 'child/', 'election/'],
  'older-releases/**': ['host/', 'child/', 'election/'],
  'generations/**': ['delta/', 'host/', 'child/', 'election/'],
  'protocol/**': ['host/', 'child/', 'election/'],
  'host/**': ['child/', 'election/'],
  'child/**': ['host/', 'election/', 'delta/diff'],
  'election/**': [],
};

function restrict(files, patterns, more = {}) {
  return {
    files: [`projects/ngxs-message-plugin/${files}`],
    ignores: ['**/*.spec.ts', '**/core/index.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }], ...more },
  };
}

const noAngular = {
  regex: `^(${ANGULAR.join('|')})`,
  message: 'Only src/ and headless/ know of Angular.',
};
const noInternals = [
  { regex: '^@ngxs/store/internals', message: 'Only src/ngxs knows of these.' },
  { regex: '^@ngxs/', importNamePattern: '^ɵ', message: 'Only src/ngxs knows of these.' },
];

function rulesOfFolder([folder, allowed]) {
  const direction = {
    regex: `^\\.\\./(?!(\\.\\./)*(${allowed.join('|')})$)`,
    message: `${folder} may import only the index of: ${allowed.join(', ')}.`,
  };
  const packages = !/^(src\/|headless)/.test(folder)
    ? [noAngular]
    : folder === 'src/ngxs'
      ? []
      : noInternals;
  return restrict(`${folder}/**/*.ts`, [direction, ...packages]);
}

function rulesOfCore([files, forbidden]) {
  const paths = [...forbidden, 'index$', 'browser', 'src/', 'client', 'testing', 'websocket'];
  const direction = {
    regex: `^(\\.\\.?/)+(${paths.join('|')})`,
    message: 'That is above this part of the core.',
  };
  const noDom = ['error', 'window', 'document', 'navigator', 'location'];
  return restrict(`core/${files}`, [direction, noAngular], { 'no-restricted-globals': noDom });
}

export const importRules = [
  ...Object.entries(FOLDERS).map(rulesOfFolder),
  ...Object.entries(CORE).map(rulesOfCore),
];
