// Fails when the main entry outgrows its budget. docs/performance.md says why that is above the target.
import { allOf, bundleSize } from './bundle-size.js';

const TARGET = 15_000;
const BUDGET = 33_000;

const size = await bundleSize(allOf());
const goal = size > TARGET ? `It misses the target of ${TARGET}.` : 'It meets the target.';
console.log(`The main entry adds ${size} bytes, of a budget of ${BUDGET}. ${goal}`);
if (size > BUDGET) process.exitCode = 1;
