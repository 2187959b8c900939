import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { repo, scratch } from '../support/files.js';
import { cli } from '../support/processes.js';

const contents = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]));

test('fixtures/ is fresh (npm run generate), and the same in any time zone', () => {
  const out = scratch()('new/folder');
  const env = { ...process.env, TZ: 'Pacific/Kiritimati' };
  const { status, stdout, stderr } = cli(['export', 'ewd-48x16', '--format', 'all', '--out', out], { env });
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toContain('Send universes 1-6 to the bridge as Art-Net 0-5 or sACN 1-6.');
  expect(contents(out)).toEqual(contents(repo('fixtures')));
});

const STREAM = { 'wall.yaml': 'panel: ewd-cmy\ngrid: { columns: 6, rows: 2 }\npatch: { layout: stream }' };

test('all writes what can be expressed, and says what it left out', () => {
  const path = scratch(STREAM);
  const { status, stderr } = cli(['export', path('wall.yaml'), '--out', path('out')]);
  expect(status).toBe(0);
  expect(readdirSync(path('out'))).toEqual(['wall-patch.csv', 'wall.xmodel']);
  expect(stderr.match(/(?<=^Left out )\w+(?=: .*split.*Use )/gm)).toEqual(['qlcplus', 'gdtf', 'mvr', 'ofl']);
});

test.each([
  ['mvr', /split between universes/],
  ['gtdf', /Did you mean gdtf/],
])('--format %s fails with the cause and writes nothing', (format, message) => {
  const path = scratch(STREAM);
  const { status, stderr } = cli(['export', path('wall.yaml'), '--format', format, '--out', path('out')]);
  expect([status, stderr, existsSync(path('out'))]).toEqual([2, expect.stringMatching(message), false]);
});

test("the wall's own map is never overwritten", () => {
  const map = 'x,y,universe,channel\n0,0,1,1\n';
  const path = scratch({
    'dot.yaml': 'extends: ewd-cmy\nsize: { width: 1, height: 1 }',
    'wall.yaml': 'panel: dot.yaml\ngrid: { columns: 1, rows: 1 }\npatch: { layout: map, map: wall-patch.csv }',
    'wall-patch.csv': map,
  });
  const before = contents(path());
  const { status, stderr } = cli(['export', path('wall.yaml'), '--out', path()]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('is an input')]);
  expect(contents(path())).toEqual(before);
});
