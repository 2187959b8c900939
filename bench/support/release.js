import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { here } from './processes.js';

export const FIRST_RELEASE = 'e558529';
export const LAST_RELEASE = 'cd9f0fe';

/** Builds a release from the clone's history, once, and gives its command. Undefined where there is no history. */
export function buildRelease(commit) {
  const home = join(homedir(), '.cache/ewd-bridge/releases', commit);
  const [packages, stamp] = [join(home, 'node_modules'), join(home, 'built')];
  mkdirSync(home, { recursive: true });
  rmSync(packages, { force: true });
  symlinkSync(here('../node_modules'), packages);
  const steps = [
    ['git', ['-C', here('..'), 'archive', '--output', join(home, 'release.tar'), commit]],
    ['tar', ['-xf', 'release.tar']],
    [process.execPath, ['scripts/build.js']],
  ];
  if (existsSync(stamp) || steps.every(([command, args]) => spawnSync(command, args, { cwd: home }).status === 0)) {
    writeFileSync(stamp, '');
    return join(home, 'dist/cli/main.js');
  }
  console.log(`  Release ${commit} cannot be built from this copy, so the comparison with it is left out.`);
  return undefined;
}
