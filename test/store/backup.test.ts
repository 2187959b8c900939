import { decode } from 'fast-png';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { Backup } from '../../src/store/backups/unpack.js';
import { repo, scratch } from '../support/files.js';
import { hasProgram } from '../support/processes.js';
import { paint } from '../support/walls.js';
import { contentsOf, editableWall, PANEL, WALL } from './editable.js';
import { asText, inSite, readFrom, wallFiles, zipOf } from './walls.js';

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
  expect(readFileSync(to.path('site/linked/own.yaml'), 'utf8')).toBe('extends: ./base.json # why\n');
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
    [naming('wall.yaml.versions/walls/1.json'), 422, /cannot be restored/],
    [zipOf({ 'wall.yaml': WALL }), 422, /names panel\.json, and the backup lacks it/],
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

const NAMES = Object.keys(wallFiles(1));

test('no flipped bit of a backup changes a file unseen, and one in a file names that file', async () => {
  const { ask, put, everything } = await editableWall(inSite(wallFiles(14)));
  const { bytes } = await ask('/api/backup');
  const path = scratch();
  for (let at = 0; at < bytes.length; at++) {
    writeFileSync(path('a.zip'), bytes.with(at, bytes[at] ^ (1 << (at % 8))));
    let files;
    try {
      const backup = new Backup(path('a.zip'), 'a.zip', 'wall.yaml');
      files = { 'wall.yaml': backup.profile };
      for (const name of NAMES.slice(1))
        if (backup.write(name, path(`${at}-${name.at(0)}`))) files[name] = readFileSync(path(`${at}-${name.at(0)}`));
    } catch (error) {
      expect(error.reason, error.message).toMatch(/invalid|too-large/);
      continue;
    }
    expect(asText(wallFiles(14))).toMatchObject(asText(files));
  }
  const [stored, before] = [Buffer.from(zipOf(wallFiles(14), { level: 0 })), everything()];
  stored[stored.indexOf('drive: 24') + 8] ^= 4;
  expect(await put('/api/backup', stored)).toMatchObject({
    status: 422,
    text: expect.stringContaining('panels/own.yaml is damaged'),
  });
  expect(everything()).toEqual(before);
});

test('a backup that was zipped again is restored, however its accents were spelt', async () => {
  const { put, path } = await editableWall();
  const restores = async (zip, n) => {
    expect((await put('/api/backup', zip)).text).toContain('etag');
    expect(readFrom(path('site'), NAMES)).toEqual(asText(wallFiles(n)));
  };
  const spellings = [
    Buffer.from('cafe\u0301.png'),
    Buffer.from('caf\x82.png', 'latin1'),
    Buffer.from('caf\xe9.png', 'latin1'),
    Buffer.from('caf#U00e9.png'),
    Buffer.from('CAFÉ.PNG'),
    Buffer.from('caf├⌐.png'),
  ];
  for (const [n, spelling] of spellings.entries()) {
    const standIn = 'X'.repeat(spelling.length);
    const files = Object.entries(wallFiles(n)).map(([name, data]) => [
      `My wall/${name.replace('café.png', standIn)}`,
      data,
    ]);
    const zip = Buffer.from(zipOf({ '__MACOSX/My wall/._wall.yaml': 'x', ...Object.fromEntries(files) })).toString(
      'latin1',
    );
    await restores(Buffer.from(zip.replaceAll(standIn, spelling.toString('latin1')), 'latin1'), n);
  }
});

test.skipIf(!hasProgram('zip') || !hasProgram('unzip'))(
  'Info-ZIP opens our backups and those of the release, and we open its own',
  async () => {
    const { ask, put, host } = await editableWall(inSite(wallFiles(1)));
    const zips = {
      'Wall 1': (await ask('/api/backup')).bytes,
      Foyer: readFileSync(repo('test/data/backup-v1-accents.zip')),
    };
    for (const [name, zip] of Object.entries(zips).reverse())
      for (const LC_ALL of ['C', 'C.UTF-8']) {
        const path = scratch({ 'a.zip': zip });
        execFileSync('sh', ['-c', 'unzip -q a.zip -d wall && zip -qr -fz b.zip wall'], {
          cwd: path(),
          env: { ...process.env, LC_ALL },
        });
        for (const each of [zip, readFileSync(path('b.zip'))])
          expect([(await put('/api/backup', each)).text, host.wall.name]).toEqual([
            expect.stringContaining('etag'),
            name,
          ]);
      }
  },
);

test('a backup is restored into a folder that was emptied or removed, whatever tag the page had', async () => {
  const { ask, put, path, etag } = await editableWall(inSite(wallFiles(1)));
  const { bytes, headers } = await ask('/api/backup');
  expect(headers['content-disposition']).toMatch(/filename="Wall 1-backup-\d{4}-\d\d-\d\d\.zip"/);
  for (const tag of [await etag(), '*']) {
    rmSync(path('site'), { recursive: true });
    expect((await put('/api/backup', bytes, { 'If-Match': tag })).status).toBe(200);
    expect(readFrom(path('site'), NAMES)).toEqual(asText(wallFiles(1)));
  }
});

test('whatever is backed up is restored: large, with odd names, a board unplugged or its picture lost', async () => {
  const own = wallFiles(1);
  const panels = [1, 2, 3].map((n) => `.panel-${n}`);
  const modules = panels.map((panel, at) => `  - { address: ${at}, x: ${8 * at}, y: 0, panel: ${panel} }\n`).join('');
  const text = `panel: panel.json\nmodules:\n${modules}idle: logo.png\noutputs: serial:/dev/serial/by-id/usb-Pico\n`;
  const large = Buffer.concat([own['café.png'], randomBytes(33 * 2 ** 20)]);
  const from = await editableWall(
    inSite({ 'wall.yaml': text, 'logo.png': large, ...Object.fromEntries(panels.map((name) => [name, PANEL])) }),
  );
  const to = await editableWall();
  const { bytes } = await from.ask('/api/backup');
  expect([bytes.length > 32 * 2 ** 20, (await to.put('/api/backup', bytes)).status]).toEqual([true, 200]);
  expect([to.host.wall.files.length, readFileSync(to.path('site/logo.png')).equals(large)]).toEqual([6, true]);
  for (const { path } of [from, to]) rmSync(path('site/logo.png'));
  expect((await to.put('/api/backup', (await from.ask('/api/backup')).bytes)).status).toBe(200);
  expect(to.host.wall.idle.file).toBe(to.path('site/logo.png'));
});
