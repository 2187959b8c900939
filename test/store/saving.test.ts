import { existsSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { paint } from '../support/walls.js';
import { editableWall, PANEL, WALL } from './editable.js';

const RENAMED = WALL.replace('Foyer', 'Bühne');
const SAVES = [
  ['PUT', '/api/profile'],
  ['PUT', '/api/idle'],
  ['DELETE', '/api/idle'],
  ['PUT', '/api/backup'],
];
const statusesOf = (ask, headers) =>
  Promise.all(
    SAVES.map(
      async ([method, route]) => (await ask(route, { method, headers: { 'If-Match': '*', ...headers } })).status,
    ),
  );

test('a save is the bytes that were sent, replaces the file whole, and runs at once', async () => {
  const { ask, save, saved, host, path, notices } = await editableWall();
  const before = await ask('/api/profile');
  const { ino } = statSync(path('site/wall.yaml'));
  const reply = await save(RENAMED);
  const after = await ask('/api/profile');
  expect([before.text, reply.status, saved(), after.text, host.wall.name]).toEqual([
    WALL,
    200,
    RENAMED,
    RENAMED,
    'Bühne',
  ]);
  expect(after.headers.etag).toBe(reply.headers.etag);
  expect(after.headers.etag).not.toBe(before.headers.etag);
  // A file that was written in place could be read half-written.
  expect(statSync(path('site/wall.yaml')).ino).not.toBe(ino);
  expect(notices.map(({ event }) => event)).toEqual(['saved', 'reloaded']);
});

test('saving needs --edit', async () => {
  const { ask } = await editableWall({}, false);
  expect(await statusesOf(ask, { Authorization: 'Bearer key' })).toEqual([403, 403, 403, 403]);
  expect((await ask('/api/profile')).text).toBe(WALL);
});

test('saving needs the token even on loopback, and the token that watches will not do', async () => {
  const { ask, url, saved } = await editableWall();
  expect(url).toMatch(/\/\?token=key$/);
  expect(await statusesOf(ask, {})).toEqual([401, 401, 401, 401]);
  expect(await statusesOf(ask, { Authorization: 'Bearer wrong' })).toEqual([401, 401, 401, 401]);
  expect(await statusesOf(ask, { Authorization: 'Bearer eye' })).toEqual([403, 403, 403, 403]);
  expect(saved()).toBe(WALL);
});

test('a save needs the tag of the file as it is now, so only one of two at once is taken', async () => {
  const { put, etag, saved, path } = await editableWall();
  expect((await put('/api/profile', RENAMED)).status).toBe(428);
  const stale = await etag();
  writeFileSync(path('site/wall.yaml'), `${WALL}fps: 30\n`);
  expect((await put('/api/profile', RENAMED, { 'If-Match': stale })).status).toBe(412);
  const headers = { 'If-Match': await etag() };
  const texts = [`${WALL}fps: 31\n`, `${WALL}fps: 32\n`];
  const statuses = await Promise.all(texts.map(async (text) => (await put('/api/profile', text, headers)).status));
  expect([statuses.toSorted(), saved()]).toEqual([[200, 412], texts[statuses.indexOf(200)]]);
});

test('what is bad or guarded gets 422 with its problems, and changes nothing', async () => {
  const { save, path, host, everything } = await editableWall({
    'outside.json': PANEL,
    'site-2/panel.json': PANEL,
    'diary.txt': 'dear diary,private words\n',
    'site/child.yaml': 'extends: ../outside.json\n',
    'site/graded.yaml': 'extends: panel.json\ncolourLut: ../diary.txt\n',
    'site/notes.txt': 'notes',
  });
  symlinkSync(path('outside.json'), path('site/link.json'));
  symlinkSync(path('site-2'), path('site/door'));
  const [files, wall] = [everything(), host.wall];
  const withPanel = (name) => WALL.replace('panel.json', name);
  const withOutput = (to) => `${WALL}outputs:\n  - to: ${JSON.stringify(to)}\n`;
  const [outside, file, device] = [
    /outside the wall's folder/,
    /cannot add a file as an output/,
    /not a serial device/,
  ];
  for (const [text, cause, line] of [
    [`${WALL}fps: fast\n`, /fps/, 5],
    ['name: [', /not valid YAML/],
    [withOutput('./show.ewds'), file, 6],
    [withOutput(path('diary.txt')), file],
    [withOutput('-'), file],
    [withOutput(`serial:${path('site/notes.txt')}`), device, 6],
    [withOutput(`dmx:${path('site/absent')}`), device],
    [withPanel('../outside.json'), outside, 3],
    [withPanel('..\\outside.json'), outside],
    [withPanel(path('outside.json')), outside],
    [withPanel('../site-2/panel.json'), outside],
    [withPanel('../absent.json'), outside],
    [withPanel('link.json'), outside],
    [withPanel('door/panel.json'), outside],
    [withPanel('child.yaml'), outside],
    [withPanel('graded.yaml'), outside],
    ['panel: panel.json\nmodules: [{ address: 0, x: 0, y: 0, panel: ../outside.json }]', outside],
    [`${WALL}patch: { layout: map, map: ../diary.txt }\n`, outside],
    [`${WALL}idle: { picture: ../diary.txt }\n`, outside],
    ...['../diary.txt', '{ folder: .. }', '[{ text: Hi, over: door/panel.json }]'].map((clip) => [
      `${WALL}clips: { a: ${clip} }\n`,
      outside,
    ]),
    [`${WALL}clips: { a: { feed: "file://${path('diary.txt')}" } }\n`, /a feed must be/],
    [`${WALL}clips: { a: [{ feed: "v4l2:${path('diary.txt')}" }] }\n`, /cannot add a camera/],
  ]) {
    const reply = await save(text);
    const problem = { message: expect.stringMatching(cause), ...(line && { line }) };
    expect([reply.status, reply.json().problems?.[0]], text).toMatchObject([422, problem]);
    expect(reply.text).not.toContain('private words');
  }
  expect(everything()).toEqual(files);
  expect(host.wall).toBe(wall);
});

test('what the file already names may stay, also when it was edited by hand since the start', async () => {
  const own = `${WALL.replace('panel.json', '../outside.json')}outputs: [{ to: ./show.ewds }, { to: "serial:/dev/ttyUnplugged" }]\nclips: { camera: { feed: /dev/video99 } }\n`;
  const { save, path } = await editableWall({ 'site/wall.yaml': own, 'outside.json': PANEL });
  expect((await save(`${own}fps: 30\n`)).status).toBe(200);
  const byHand = own.replace('show.ewds', 'other.ewds');
  writeFileSync(path('site/wall.yaml'), byHand);
  expect((await save(`${byHand}fps: 31\n`)).status).toBe(200);
  expect(
    (await save(`${WALL.replace('panel.json', 'ewd-cmy')}outputs: [{ to: "tcp://127.0.0.1:7001" }]\n`)).text,
  ).toContain('etag');
  expect((await save(own)).status).toBe(422);
});

test('a wall that the bridge cannot run is not left in the file', async () => {
  const { save, host, everything } = await editableWall();
  const files = everything();
  host.fault = 'the port is in use';
  expect(await save(RENAMED)).toMatchObject({ status: 422, text: expect.stringContaining('the port is in use') });
  expect(everything()).toEqual(files);
});

test('an upload past its limit is refused from its length alone', async () => {
  const { put } = await editableWall();
  for (const [route, megabytes, limit] of [
    ['/api/profile', 16, '16 MB'],
    ['/api/idle', 16, '16 MB'],
    ['/api/backup', 64 * 1024, '64 GB'],
  ]) {
    const reply = await put(route, 'x', { 'If-Match': '*', 'Content-Length': megabytes * 2 ** 20 + 1 });
    expect([reply.status, reply.json().error]).toEqual([413, `The body is over the limit of ${limit}`]);
  }
});

test('earlier texts can be read, and are kept only inside the folder', async () => {
  const { ask, save, path, saved } = await editableWall();
  const text = (fps) => `${WALL}fps: ${fps}\n`;
  for (const fps of [1, 2, 3, 4, 5, 6, 7, 7]) await save(text(30 + fps));
  const { versions } = (await ask('/api/profile/versions')).json();
  const texts = await Promise.all(versions.map(async ({ name }) => (await ask(`/api/profile/versions/${name}`)).text));
  expect(texts).toEqual([...[36, 35, 34, 33, 32, 31].map(text), WALL]);
  expect((await ask('/api/profile/versions/..%2Fpanel.json')).status).toBe(404);

  const linked = await editableWall();
  mkdirSync(path('elsewhere'));
  rmSync(linked.path('site/wall.yaml.versions'), { recursive: true });
  symlinkSync(path('elsewhere'), linked.path('site/wall.yaml.versions'));
  expect((await linked.save(RENAMED)).text).toContain("leads out of the wall's folder");
  expect([linked.saved(), saved()]).toEqual([WALL, text(37)]);
});

test("an uploaded picture becomes the idle picture, and the file's comments and line ends stay", async () => {
  const crlf = (text) => text.replaceAll('\n', '\r\n');
  const { ask, put, saved, host, path, everything } = await editableWall({
    'site/wall.yaml': crlf(WALL),
    'target.png': 'mine',
  });
  const picture = paint(16, 8);
  const png = encodePng(picture);
  const files = everything();
  expect(await put('/api/idle', 'name: not a picture')).toMatchObject({
    status: 422,
    text: expect.stringContaining('PNG'),
  });
  expect((await put('/api/idle', png.subarray(0, 60))).status).toBe(422);
  expect(everything()).toEqual(files);

  expect((await put('/api/idle', png)).status).toBe(200);
  expect(saved()).toBe(crlf(`${WALL}idle:\n  picture: wall-idle.png\n`));
  expect(readFileSync(host.wall.idle.file)).toEqual(Buffer.from(png));
  await ask('/api/idle?token=key', { method: 'DELETE' });
  expect([saved(), host.wall.idle, existsSync(path('site/wall-idle.png'))]).toEqual([crlf(WALL), undefined, true]);

  symlinkSync(path('target.png'), path('site/wall-idle.gif'));
  expect(await put('/api/idle', 'GIF89a')).toMatchObject({ status: 422, text: expect.stringContaining('is a link') });
  expect(readFileSync(path('target.png'), 'utf8')).toBe('mine');
});

test('a draft runs unsaved, is guarded too, and gives way to the saved wall', async () => {
  const { editor, host, saved, notices } = await editableWall();
  await editor.tryDraft(RENAMED);
  await expect(editor.tryDraft(`${WALL}outputs: [{ to: ./x }]`)).rejects.toThrow(/cannot add a file/);
  expect([host.wall.name, saved(), (await editor.read()).draft]).toEqual(['Bühne', WALL, RENAMED]);
  await editor.dropDraft();
  expect([host.wall.name, notices]).toEqual(['Foyer', []]);
});
