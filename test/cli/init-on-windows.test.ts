import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { writeNewWall } from '../../src/cli/commands/init.js';
import { scratch } from '../support/files.js';

vi.mock('node:path', async (original) => {
  const path = await original();
  return { ...path, sep: path.win32.sep, relative: path.win32.relative };
});

test.each([
  ['wall.yaml', './panels/own.yaml'],
  ['show/wall.yaml', '../panels/own.yaml'],
])("init names a panel from %s with slashes, where paths are made by Windows' rules", (name, reference) => {
  const path = scratch({ 'panels/own.yaml': 'extends: ewd-cmy\n' });
  writeNewWall(path(name), { grid: { columns: 1, rows: 1 }, panel: path('panels/own.yaml') });
  expect(readFileSync(path(name), 'utf8')).toContain(`\npanel: "${reference}"\n`);
});
