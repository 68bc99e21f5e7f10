// Lints the built packages as they would be published.
import { execSync } from 'node:child_process';

for (const folder of ['dist/ngxs-message-plugin', 'dist/ngxs-message-relay']) {
  execSync(`publint ${folder} --strict`, { stdio: 'inherit' });
  execSync(`attw --pack ${folder} --profile esm-only --format ascii --no-summary`, {
    stdio: 'inherit',
  });
}
