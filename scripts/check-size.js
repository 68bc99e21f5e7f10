// Fails when an import outgrows its budget. docs/performance.md says why some are above their target.
import { bundleSize, importOf, SIZES } from './bundle-size.js';

for (const { name, entry, target, budget } of SIZES) {
  const size = await bundleSize(importOf(name, entry));
  const goal = `${size > target ? 'misses' : 'meets'} its target of ${target}`;
  console.log(`${name} adds ${size} bytes, of a budget of ${budget}, and ${goal}.`);
  if (size > budget) process.exitCode = 1;
}
