import { decode } from 'fast-png';
import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { repo } from '../support/files.js';
import { hasProgram } from '../support/processes.js';
import { paint } from '../support/walls.js';
import { contentsOf, editableWall, PANEL, WALL } from './editable.js';

const MAP = [
  'x,y,universe,channel',
  ...Array.from({ length: 64 }, (_, at) => `${at % 8},${at >> 3},3,${190 - at * 3}`),
].join('\n');
const FULL = {
  'site/wall.yaml':
    '# Kept\nname: Full\npanel: panels/own.yaml\ngrid: { columns: 1, rows: 1 }\npatch: { layout: map, map: map.csv }\nidle: { picture: logo.png }\n',
  'site/panels/own.yaml': 'extends: ../base.json\n',
  'site/base.json': PANEL,
  'site/map.csv': MAP,
  'site/logo.png': encodePng(paint(8, 8)),
};
const zipOf = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, data]) => [name, Buffer.from(data)])));
const essentials = ({ name, universes, slotOf, idle }) => ({ name, universes, slotOf, idle: readFileSync(idle.file) });

test('a backup brings the wall, its panels, map and picture to another folder', async () => {
  const [from, to] = [await editableWall(FULL), await editableWall()];
  const { bytes } = await from.ask('/api/backup');
  expect(Object.keys(unzipSync(bytes)).sort()).toEqual([
    'base.json',
    'ewd-backup.json',
    'logo.png',
    'map.csv',
    'panels/own.yaml',
    'wall.yaml',
  ]);
  expect((await to.put('/api/backup', bytes)).status).toBe(200);
  expect(contentsOf(to.path('site'))).toMatchObject(contentsOf(from.path('site')));
  expect(essentials(to.host.wall)).toEqual(essentials(from.host.wall));
});

test('a panel from outside the folder is packed too, and restored inside it', async () => {
  const files = {
    'site/wall.yaml': WALL.replace('panel.json', '../shelf/own.yaml'),
    'shelf/own.yaml': 'extends: ../base.json # why\n',
    'base.json': PANEL,
  };
  const [from, to] = [await editableWall(files), await editableWall()];
  expect((await to.put('/api/backup', (await from.ask('/api/backup')).bytes)).status).toBe(200);
  expect(to.host.wall.files).toEqual(
    ['wall.yaml', 'linked/own.yaml', 'linked/base.json'].map((name) => to.path(`site/${name}`)),
  );
  expect(readFileSync(to.path('site/linked/own.yaml'), 'utf8')).toBe('extends: "./base.json" # why\n');
});

test('a backup of version 1 is restored', async () => {
  const { put, host } = await editableWall();
  expect((await put('/api/backup', readFileSync(repo('test/data/backup-v1.zip')))).status).toBe(200);
  expect([host.wall.name, host.wall.universes, [...decode(readFileSync(host.wall.idle.file)).data]]).toEqual([
    'Full',
    [3],
    [...paint(8, 8).rgb],
  ]);
});

test.skipIf(!hasProgram('python3'))(
  "a folder packed by Python's zipfile is restored, without the files that the wall does not name",
  async () => {
    const [from, to] = [await editableWall({ ...FULL, 'site/run.sh': 'true' }), await editableWall()];
    execFileSync('python3', ['-m', 'zipfile', '-c', 'site.zip', 'site'], { cwd: from.path() });
    expect((await to.put('/api/backup', readFileSync(from.path('site.zip')))).status).toBe(200);
    expect(essentials(to.host.wall)).toEqual(essentials(from.host.wall));
    expect(Object.keys(to.everything())).not.toContain('site/run.sh');
  },
);

test('a restore is held to the guards, and one that is refused changes nothing', async () => {
  const { put, path, everything } = await editableWall({ 'shelf/panel.json': PANEL });
  symlinkSync(path('shelf'), path('site/door'));
  const files = everything();
  const naming = (name, data = `${PANEL} `) => zipOf({ 'wall.yaml': WALL.replace('panel.json', name), [name]: data });
  for (const [zip, status, cause] of [
    [naming('../escaped.json'), 422, /leads out/],
    [naming(path('escaped.json')), 422, /leads out/],
    [naming('..\\escaped.json'), 422, /leads out/],
    [naming('door/panel.json'), 422, /outside the wall's folder/],
    [naming('.hidden.json'), 422, /cannot be restored/],
    [naming('start.sh'), 422, /cannot be restored/],
    [naming('panel.json', 'extends: ../shelf/panel.json'), 422, /outside the wall's folder/],
    [naming('panel.json', 'scheme: none'), 422, /^panel\.json:1:/],
    [zipOf({ 'wall.yaml': `${WALL}outputs: [{ to: ./x.ewds }]` }), 422, /cannot add a file/],
    [
      zipOf({ 'wall.yaml': `${WALL}outputs: [{ to: "serial:${path('shelf/panel.json')}" }]` }),
      422,
      /not a serial device/,
    ],
    [zipOf({ 'notes.txt': 'none' }), 422, /0 wall profiles/],
    [zipOf({ 'ewd-backup.json': '{"version": 2}', 'wall.yaml': WALL }), 422, /Update ewd-bridge/],
    [naming('new.json').subarray(0, -30), 422, /damaged/],
    [Buffer.from(WALL), 422, /not a zip/],
    [zipOf(Object.fromEntries(Array.from({ length: 20_001 }, (_, at) => [`f${at}`, '']))), 413, /20,000 files/],
    [zipSync({ 'wall.yaml': new Uint8Array(129 * 2 ** 20) }, { level: 1 }), 413, /128 MB/],
  ]) {
    const reply = await put('/api/backup', zip);
    expect([reply.status, reply.json().error]).toEqual([status, expect.stringMatching(cause)]);
  }
  expect(everything()).toEqual(files);
});
