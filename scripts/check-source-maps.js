// Fails unless the source maps lead each shortened member back to its name and its line in the TypeScript.
import { globSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import ts from 'typescript';
import { propertyNameIn, visit } from './short-names/syntax.js';

const LONGEST_SHORT_NAME = 2;

/** The short names that a file reads, writes or calls. A field for a constructor's parameter has no line of its own. */
function shortNamesIn(file) {
  const found = [];
  visit(file, (node) => {
    const name = ts.isPropertyDeclaration(node) ? undefined : propertyNameIn(node);
    if (name && name.text.length <= LONGEST_SHORT_NAME) found.push(name);
  });
  return found;
}

/** Returns how many of the file's names are shortened ones. */
function check(path) {
  const file = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);
  const names = shortNamesIn(file);
  if (names.length === 0) return 0;
  const payload = JSON.parse(readFileSync(`${path}.map`, 'utf8'));
  const map = new SourceMap(payload);

  let shortened = 0;
  for (const name of names) {
    const { line, character } = file.getLineAndCharacterOfPosition(name.getStart());
    const entry = map.findEntry(line, character);
    // The map gives a name only where the built file has another.
    const original = (entry.generatedColumn === character && entry.name) || name.text;
    const source = payload.sourcesContent[payload.sources.indexOf(entry.originalSource)];
    const words = source?.split('\n')[entry.originalLine].split(/[^\w$]+/);
    if (!words?.includes(original)) {
      const from = `"${name.text}" at ${path}:${line + 1}:${character + 1}`;
      const to = `${entry.originalSource}:${entry.originalLine + 1}`;
      throw new Error(`The source map leads ${from} to ${to}, which has no "${original}".`);
    }
    if (original !== name.text && entry.originalSource.endsWith('.ts')) shortened++;
  }
  return shortened;
}

const counts = globSync('dist/ngxs-message-plugin/fesm2022/**/*.mjs').map(check);
const total = counts.reduce((sum, count) => sum + count, 0);
if (total === 0) throw new Error('The source maps name no shortened member.');
console.log(`The source maps lead ${total} uses of short names back to the TypeScript.`);
