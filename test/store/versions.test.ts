import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { repo } from '../support/files.js';
import { editableWall, PANEL, WALL } from './editable.js';
import { asText, essentials, essentialsOf, inSite, png, readFrom, wallFiles, writeTo, zipOf } from './walls.js';

const NAMES = Object.keys(wallFiles(0));

async function wall(files = inSite(wallFiles(1))) {
  const site = await editableWall(files);
  return {
    ...site,
    versions: async () => (await site.ask('/api/profile/versions')).json().versions,
    goBack: ({ name }, headers) => site.put('/api/profile/version', JSON.stringify({ name }), headers),
    files: () => readFrom(site.path('site'), NAMES),
  };
}

test("going back after another wall's backup brings back the map, volts and picture, and uses up no version", async () => {
  const { put, host, versions, goBack, files, etag } = await wall();
  const first = await etag();
  expect(await versions()).toEqual([]);
  await put('/api/backup', zipOf(wallFiles(2)));
  const [earlier] = await versions();
  expect(earlier).toEqual({
    name: expect.any(String),
    replacedAt: expect.stringMatching(/^\d{4}-.*Z$/),
    changed:
      'Restored from a backup: name changed from "Wall 1" to "Wall 2"; panels/own.yaml changed; map.csv changed; the idle picture café.png changed.',
  });
  expect((await goBack(earlier, { 'If-Match': first })).status).toBe(412);
  const reply = await goBack(earlier, { 'If-Match': await etag() });
  expect([reply.headers.etag, files(), essentials(host.wall)]).toEqual([first, asText(wallFiles(1)), essentialsOf(1)]);
  // A double tap changes nothing.
  expect((await goBack(earlier)).status).toBe(200);
  const [later, ...others] = await versions();
  await goBack(later);
  expect([others, essentials(host.wall), (await goBack({ name: '../map.csv' })).status]).toEqual([
    [],
    essentialsOf(2),
    404,
  ]);
});

test('the tag changes with each file, also with one that a hand edit has only just named', async () => {
  const { etag, path } = await wall();
  const tags = [await etag()];
  const edits = [
    ...NAMES.map((name) => ({ [name]: wallFiles(2)[name] })),
    { 'wall.yaml': wallFiles(2)['wall.yaml'].replace('map.csv', 'new.csv'), 'new.csv': wallFiles(3)['map.csv'] },
    { 'new.csv': wallFiles(4)['map.csv'] },
    { 'wall.yaml': wallFiles(2)['wall.yaml'].replace('café', 'absent') },
    { 'absent.png': png(1) },
  ];
  for (const edit of edits) {
    writeTo(path('site'), edit);
    tags.push(await etag());
  }
  writeTo(path('site'), { 'notes.txt': 'none of the wall' });
  expect([new Set(tags).size, await etag()]).toEqual([tags.length, tags.at(-1)]);
});

test('of two who upload a picture at once, the later is told, and either picture can be brought back', async () => {
  const { put, etag, host, versions, goBack } = await wall();
  await put('/api/idle', png(50));
  const headers = { 'If-Match': await etag() };
  const replies = await Promise.all([60, 70].map((level) => put('/api/idle', png(level), headers)));
  const [winner, loser] = replies[0].status === 200 ? [60, 70] : [70, 60];
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 412]);
  await put('/api/idle', png(loser), { 'If-Match': '*' });
  const levels = [];
  for (const version of await versions()) {
    await goBack(version);
    levels.push(essentials(host.wall)[3]);
  }
  expect(levels).toEqual([winner, 50, 1]);
});

test("removing the idle picture keeps its settings for the next, and a lost picture stops no other key's save", async () => {
  const { ask, put, saved, host, path } = await wall();
  rmSync(path('site/café.png'));
  expect((await put('/api/profile/keys', '{"edits": [{"path": ["grid", "rows"], "value": 1}]}')).status).toBe(200);
  await ask('/api/idle?token=key', { method: 'DELETE' });
  expect([saved(), host.wall.idle]).toEqual([wallFiles(1)['wall.yaml'].replace('picture: café.png, ', ''), undefined]);
  await put('/api/idle', png(9));
  expect(host.wall.idle.afterMs).toBe(30_000);
});

test('a hand edit that is reloaded is a version, and one with a mistake is kept beside the profile', async () => {
  const { editor, path, versions, goBack, files, notices } = await wall();
  for (const n of [2, 3]) {
    writeTo(path('site'), { 'map.csv': wallFiles(n)['map.csv'] });
    await editor.reload();
  }
  const [second, first] = await versions();
  expect([second.changed, first.changed]).toEqual(Array(2).fill('Edited by hand: map.csv changed.'));
  writeFileSync(path('site/wall.yaml'), 'name: [half done');
  await editor.reload();
  expect(await versions()).toHaveLength(3);
  await goBack(second);
  expect(files()).toEqual(asText({ ...wallFiles(1), 'map.csv': wallFiles(2)['map.csv'] }));
  expect(readFileSync(path('site/wall.yaml.bak'), 'utf8')).toBe('name: [half done');
  expect(notices.at(-1).message).toContain('kept as');
});

test('a restore that the bridge cannot run leaves every file as it was', async () => {
  const { put, host, everything } = await wall({});
  const before = everything();
  host.fault = 'the port is in use';
  expect((await put('/api/backup', zipOf(wallFiles(2)))).status).toBe(422);
  expect(everything()).toEqual(before);
});

test('going back never writes a panel that other walls may share, and needs no board to be plugged in', async () => {
  const own = `${WALL.replace('panel.json', '../shelf.json')}outputs: [./show.ewds, "serial:/dev/ttyUnplugged"]\n`;
  const { path, editor, save, saved, versions, goBack, host } = await wall({
    'site/wall.yaml': own,
    'shelf.json': PANEL,
  });
  const { drive } = host.wall.panel.volts;
  await save(WALL);
  const [version] = await versions();
  await goBack(version);
  expect(saved()).toBe(own);
  const shared = JSON.stringify({ ...JSON.parse(PANEL), volts: { drive: 5, limit: 30 } });
  writeFileSync(path('shelf.json'), shared);
  await editor.reload();
  await goBack(version);
  expect([host.wall.panel.volts.drive, readFileSync(path('shelf.json'), 'utf8'), saved()]).toEqual([
    drive,
    shared,
    own.replace('../shelf.json', './linked/shelf.json'),
  ]);
});

test('damage to one version is named, and costs no other', async () => {
  const { put, path, versions, goBack, files } = await wall();
  for (const n of [2, 3, 4]) await put('/api/backup', zipOf(wallFiles(n)));
  const [third, second, first] = await versions();
  const kept = (name) => path(`site/wall.yaml.versions/${name}`);
  writeFileSync(kept(`walls/${third.name}.json`), '{"vers');
  const map = readdirSync(kept('contents')).find(
    (name) => readFileSync(kept(`contents/${name}`), 'utf8') === wallFiles(2)['map.csv'],
  );
  writeFileSync(kept(`contents/${map}`), wallFiles(5)['map.csv']);
  expect(await goBack(second)).toMatchObject({
    status: 422,
    text: expect.stringContaining('map.csv is missing or damaged'),
  });
  expect([(await goBack(first)).status, files()]).toEqual([200, asText(wallFiles(1))]);
});

test("the release's folder of versions opens, and each comes back with the files that it had", async () => {
  const release = Object.entries(unzipSync(readFileSync(repo('test/data/versions-v1.zip')))).filter(
    ([name]) => !name.endsWith('/'),
  );
  const { ask, versions, goBack, host, everything } = await wall(Object.fromEntries(release));
  const listed = await versions();
  expect(listed.map(({ name, replacedAt }) => name.replace(replacedAt.replaceAll(':', '-'), ''))).toEqual(
    Array(3).fill('_wall.yaml'),
  );
  const walls = [];
  for (const version of listed) {
    await goBack(version);
    expect((await ask(`/api/profile/versions/${version.name}`)).text).toContain(host.wall.name);
    walls.push(essentials(host.wall));
  }
  expect(walls).toEqual([
    ['Studio', 20, [2], 200],
    ['Hall', 24, [1], 10],
    ['Foyer', 24, [1], 10],
  ]);
  expect(await versions()).toHaveLength(3);
  expect(everything()).toMatchObject(
    asText(Object.fromEntries(release.filter(([name]) => name.includes('.versions')))),
  );
});

test('without --edit nothing is written in the folder', async () => {
  const { editor, path } = await editableWall({}, false);
  await editor.reload();
  expect(existsSync(path('site/wall.yaml.versions'))).toBe(false);
});
