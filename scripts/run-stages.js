// Runs npm scripts in turn until one fails, and prints how long each took.
// A caller that runs more stages afterwards names a file in STAGE_TIMES, and prints that summary itself.
import { spawnSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';

const { STAGE_TIMES, ...env } = process.env;
const summary = [];

function report(stage, ms, hasPassed) {
  const seconds = Math.round(ms / 1000);
  const time = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
  const line = `${time.padStart(6)}  ${stage}${hasPassed ? '' : ' (failed)'}`;
  console.log(`\nStage ended: ${line.trim()}`);
  summary.push(line);
  if (STAGE_TIMES) appendFileSync(STAGE_TIMES, `${line}\n`);
}

for (const stage of process.argv.slice(2)) {
  const startedAt = performance.now();
  const { status } = spawnSync(`npm run ${stage}`, { shell: true, stdio: 'inherit', env });
  report(stage, performance.now() - startedAt, status === 0);
  if (status === 0) continue;
  process.exitCode = status ?? 1;
  break;
}
if (!STAGE_TIMES) console.log(`\nMinutes for each stage:\n${summary.join('\n')}`);
