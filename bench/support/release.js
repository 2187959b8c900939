import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folder, here } from './processes.js';

/** Release 0.1.0. */
const COMMIT = 'e558529';

/** Builds the first release from the clone's history, and gives its command. Undefined where there is no history. */
export function buildRelease() {
  const home = join(folder, 'release');
  mkdirSync(home);
  symlinkSync(here('../node_modules'), join(home, 'node_modules'));
  const steps = [
    ['git', ['-C', here('..'), 'archive', '--output', join(home, 'release.tar'), COMMIT]],
    ['tar', ['-xf', 'release.tar']],
    [process.execPath, ['scripts/build.js']],
  ];
  if (steps.every(([command, args]) => spawnSync(command, args, { cwd: home }).status === 0))
    return join(home, 'dist/cli/main.js');
  console.log('  Release 0.1.0 cannot be built from this copy, so the comparison with it is left out.');
  return undefined;
}
