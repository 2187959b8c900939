// Installs and builds whatever is missing or stale. With both in place it needs no network.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { BUILD_STAMP, root, sourceDigest } from './stamps.js';

const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined);

function isInstalled() {
  const { packages } = JSON.parse(read(root('package-lock.json')));
  return Object.entries(packages).every(
    ([path, { version, optional }]) =>
      path === '' || optional || JSON.parse(read(root(`${path}/package.json`)) ?? '{}').version === version,
  );
}

function step(doing, command) {
  console.error(`${doing}...`);
  const { status } = spawnSync(command, { cwd: root('.'), shell: true, stdio: [0, 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// As a step of `npm pack --dry-run` or `npm install --global`, this inherits those settings, so it turns them off.
const INSTALL = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund --dry-run=false --global=false';

if (!isInstalled()) step('Installing packages', INSTALL);
if (process.argv.includes('--rebuild') || read(BUILD_STAMP) !== sourceDigest())
  step('Building', 'node scripts/build.js');
