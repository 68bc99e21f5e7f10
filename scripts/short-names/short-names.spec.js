import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { rolldown } from 'rolldown';
import ts from 'typescript';
import { beforeAll, describe, expect, it } from 'vitest';
import { shortNames } from './index.js';

/**
 * Each case is the body of a function in one small library, and must return `result` once it is built.
 * A member whose name starts with `kept` must stay, and one whose name starts with `short` must go.
 */
const CASES = {
  'private members': {
    result: 3,
    body: `
      class Base {
        private shortCount = 1;
        shortOwn() { const { shortCount } = this; return shortCount; }
      }
      class Derived extends Base {
        constructor(private readonly shortAmount: number) { super(); }
        shortSum() { return this.shortOwn() + this.shortAmount; }
      }
      return new Derived(2).shortSum();`,
  },
  'a private member with the name of a field on the wire': {
    result: '{"keptSeq":1}',
    body: `
      class Sender {
        private keptSeq = 1;
        shortText() { return JSON.stringify({ keptSeq: this.keptSeq }); }
      }
      return new Sender().shortText();`,
  },
  'a private member that is reached other than through this': {
    result: 2,
    body: `
      class Box {
        private keptOfOther = 1;
        private keptByString = 1;
        peek(other: Box) { return other.keptOfOther; }
      }
      return new Box().peek(new Box()) + new Box()['keptByString'];`,
  },
  'an internal interface': {
    result: 3,
    body: `
      interface Range { shortFrom: number; shortTo?: number }
      const sum = ({ shortFrom, shortTo = 2 }: Range) => shortFrom + shortTo;
      const shortFrom = 1;
      return sum({ shortFrom });`,
  },
  'a field that is only sent, hidden by a narrower type': {
    result: '{"keptKind":1,"keptForOlderPeers":[{"keptInside":2}]}',
    body: `
      const send = (message: { keptKind: number }) => JSON.stringify({ ...message });
      const patch = { keptKind: 1, keptForOlderPeers: [{ keptInside: 2 }] };
      return send(patch);`,
  },
  'a field that is sent by generic code': {
    result: '[{"keptByFunction":1},{"keptByClass":2}]',
    body: `
      const sent: unknown[] = [];
      const send = <T>(message: T) => sent.push(message);
      class Queue<T> { shortAdd(message: T) { send(message); } }
      send({ keptByFunction: 1 });
      new Queue<{ keptByClass: number }>().shortAdd({ keptByClass: 2 });
      return JSON.stringify(sent);`,
  },
  'a field that is only received': {
    result: 15,
    body: `
      const text = '{"keptByCast":1,"keptByGuard":2,"keptFromAny":4,"keptByReader":8}';
      const message: unknown = JSON.parse(text);
      const isGuarded = (value: unknown): value is { keptByGuard: number } => !!value;
      const typed: { keptFromAny: number } = JSON.parse(text);
      const read = <T>() => message as T;
      return (message as { keptByCast: number }).keptByCast + typed.keptFromAny
        + (isGuarded(message) ? message.keptByGuard : 0) + read<{ keptByReader: number }>().keptByReader;`,
  },
  'keys that are listed or computed': {
    result: 'keptByKeys keptByLoop keptInTable keptByAssign true',
    body: `
      const names = Object.keys({ keptByKeys: 1 });
      for (const name in { keptByLoop: 1 }) names.push(name);
      const table: Record<string, number> = { keptInTable: 1 };
      const target = {};
      Object.assign(target, { keptByAssign: 1 });
      const row = { keptByIn: 1 };
      return [...names, ...Object.keys(table), ...Object.keys(target), 'keptByIn' in row].join(' ');`,
  },
  'a member that the platform calls': {
    result: '"mine"',
    body: `
      class Value { toJSON() { return 'mine'; } }
      return JSON.stringify(new Value());`,
  },
};

const API = `
  class Reachable { private keptInReachable = 1; keptMethod() { return this.keptInReachable; } }
  export class Exported {
    private keptInExported = new Reachable();
    keptOpen(options: { keptOption(event: { keptField: number }): void }) {
      options.keptOption({ keptField: 1 });
      return this.keptInExported;
    }
  }`;

const namesIn = (text, prefix) => new Set(text.match(new RegExp(`\\b${prefix}[A-Z]\\w*`, 'g')));

/** The names of the properties in some JavaScript. Variables keep their names, and are left out. */
function propertiesIn(code) {
  return new Set(code.match(/(?<=\.)\w+|\w+(?=:|\(.*\) \{)|(?<=")\w+(?=")/g));
}

async function buildLibrary(folder) {
  const cases = Object.entries(CASES).map(([name, { body }]) => `'${name}'(): unknown {${body}}`);
  const source = `${API}\nexport const cases = {${cases.join(',\n')}};`;
  const compilerOptions = {
    strict: true,
    target: 'ES2022',
    lib: ['ES2022'],
    types: [],
    rootDir: '.',
    outDir: 'out',
  };
  const [entry, tsconfig] = [join(folder, 'index.ts'), join(folder, 'tsconfig.json')];
  writeFileSync(entry, source);
  writeFileSync(tsconfig, JSON.stringify({ compilerOptions }));

  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, folder);
  const program = ts.createProgram([entry], options);
  expect(program.getSemanticDiagnostics().map(({ messageText }) => messageText)).toEqual([]);
  program.emit();

  const plugins = [shortNames({ tsconfig, entries: [entry] })];
  const bundle = await rolldown({ input: join(folder, 'out/index.js'), plugins });
  const { output } = await bundle.generate({ format: 'cjs' });
  return output[0].code;
}

describe('short names', () => {
  const library = {};
  let code;

  beforeAll(async () => {
    const folder = realpathSync(mkdtempSync(join(tmpdir(), 'short-names-')));
    code = await buildLibrary(folder).finally(() => rmSync(folder, { recursive: true }));
    runInNewContext(code, { exports: library });
  }, 60_000);

  it.each(Object.entries(CASES))('leave %s working', (name, { body, result }) => {
    expect(library.cases[name]()).toBe(result);
    expect([...namesIn(body, 'short').intersection(propertiesIn(code))]).toEqual([]);
    expect([...namesIn(body, 'kept').difference(propertiesIn(code))]).toEqual([]);
  });

  it('leave alone all that the API reaches, even private members', () => {
    const exported = new library.Exported();
    const events = [];
    const reachable = exported.keptOpen({ keptOption: ({ keptField }) => events.push(keptField) });
    expect([events, reachable.keptMethod()]).toEqual([[1], 1]);
    expect([exported, reachable].map(Object.keys)).toEqual([
      ['keptInExported'],
      ['keptInReachable'],
    ]);
  });
});
