import { chownSync, mkdirSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { WallFolder } from '../../src/store/wall-folder.js';
import { scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { contentsOf } from './editable.js';
import { asText, inSite, readFrom, wallFiles, zipOf } from './walls.js';

const FILES = {
  ...wallFiles(1),
  'wall.yaml': `${wallFiles(1)['wall.yaml']}outputs: [./show.ewds, "serial:/dev/ttyUnplugged"]\n`,
};

test('a backup is restored into a new folder as it was, with outputs that the page would refuse', () => {
  const path = scratch(inSite(FILES));
  const { stdout } = cli(['backup', 'site/wall.yaml', '--out', '.'], { cwd: path() });
  const [, zip] = /^Wrote (Wall 1-backup-\d{4}-\d\d-\d\d\.zip): 4 files\.\n$/.exec(stdout);
  mkdirSync(path('new'));
  if (process.getuid?.() === 0) chownSync(path('new'), 4321, 4321);
  expect(cli(['restore', `../${zip}`], { cwd: path('new') })).toMatchObject({ status: 0, stderr: '' });
  expect(contentsOf(path('new'))).toEqual(asText(FILES));
  for (const name of readdirSync(path('new'), { recursive: true }))
    expect(statSync(path(`new/${name}`)).uid).toBe(statSync(path('new')).uid);
});

test('a wrecked folder is restored, and nothing in it is lost', () => {
  const path = scratch({
    'site/wall.yaml': '\0\0junk',
    'site/panels': 'a file',
    'site/map.csv/note': 'in a folder',
    'site/wall.yaml.versions': 'x',
    'a.zip': zipOf(FILES),
  });
  symlinkSync(path('gone/picture.png'), path('site/café.png'));
  const { status, stderr } = cli(['restore', path('a.zip'), path('site')]);
  expect([status, stderr.match(/is kept as/g).length]).toEqual([0, 5]);
  const kept = {
    'wall.yaml.bak': '\0\0junk',
    'panels.bak': 'a file',
    'map.csv.bak/note': 'in a folder',
    'wall.yaml.versions.bak': 'x',
  };
  expect(contentsOf(path('site'))).toEqual({ ...asText(FILES), ...kept });
});

test('the wall that a restore replaces becomes a version', () => {
  const path = scratch({ ...inSite(wallFiles(2)), 'a.zip': zipOf(FILES) });
  expect(cli(['restore', path('a.zip'), path('site')])).toMatchObject({ status: 0, stderr: '' });
  const [folder, inUse] = [new WallFolder(path('site/wall.yaml')), { files: [], targets: [] }];
  folder.save({ version: folder.versions(inUse)[0].name }, inUse);
  expect(readFrom(path('site'), Object.keys(FILES))).toEqual(asText(wallFiles(2)));
});

test('what cannot be done is named, and leaves nothing behind', () => {
  const lacking = { ...FILES };
  delete lacking['map.csv'];
  const path = scratch({ ...inSite(FILES), 'lacking.zip': zipOf(lacking) });
  const before = contentsOf(path());
  for (const [args, cause] of [
    [['backup', 'site/wall.yaml', '--out', 'site/map.csv'], /is an input/],
    [['backup', 'absent.yaml', '--out', 'a.zip'], /no file absent\.yaml/],
    [['restore', 'absent.zip'], /absent\.zip.*no such file/],
    [['restore', 'site/wall.yaml'], /not a zip/],
    [['restore', 'lacking.zip', 'site'], /map\.csv.*the backup lacks it/],
    [['restore', 'lacking.zip', 'site/wall.yaml'], /is a file/],
  ])
    expect(cli(args, { cwd: path() }), args.join(' ')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(cause),
    });
  expect(contentsOf(path())).toEqual(before);
});
