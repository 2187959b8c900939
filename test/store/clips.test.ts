import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { expect, test } from 'vitest';
import { eventually } from '../support/processes.js';
import { editableWall, WALL } from './editable.js';
import { asText, inSite, png, readFrom, zipOf } from './walls.js';

/** Begins as an MP4 does. Saving decodes nothing. */
const video = (bytes = 1000) => Buffer.concat([Buffer.from('\0\0\0\x18ftypisom'), randomBytes(bytes)]);

test('a backup carries clips, their folders and what lies outside, though no version or tag does', async () => {
  const clips =
    'clips:\n  rain: rain.mp4\n  logo: { file: logo.png, number: 1 }\n  lost: lost.mov\n  text: ../shelf/far.mp4\n' +
    '  day: { playlist: [logo, { folder: adverts }, ../shelf/more, empty] }\n';
  const carried = {
    'rain.mp4': video(9 * 2 ** 20),
    'logo.png': png(1),
    'adverts/1 été.png': png(2),
    'adverts/2.mp4': video(),
  };
  const outside = { 'shelf/far.mp4': video(), 'shelf/more/no ending': png(3) };
  const litter = { 'adverts/Thumbs.db': 'x', 'adverts/notes.txt': 'x', 'empty/.keep': '' };
  const from = await editableWall({ ...inSite({ 'wall.yaml': WALL + clips, ...carried, ...litter }), ...outside });
  const to = await editableWall();
  const { bytes } = await from.ask('/api/backup');
  expect((await to.put('/api/backup', bytes)).text).toContain('etag');
  const expected = { ...carried, 'linked/far.mp4': outside['shelf/far.mp4'], 'linked/more/no ending.dat': png(3) };
  expect(readFrom(to.path('site'), [...Object.keys(expected), ...Object.keys(litter)])).toEqual(asText(expected));
  expect([to.saved(), existsSync(to.path('site/empty'))]).toEqual([
    WALL + clips.replaceAll('../shelf', './linked'),
    true,
  ]);

  const tag = await to.etag();
  for (const name of ['rain.mp4', 'adverts/1 été.png']) writeFileSync(to.path(`site/${name}`), video());
  expect(await to.etag()).toBe(tag);
  expect(Object.keys(to.everything()).filter((name) => name.includes('contents/'))).toHaveLength(4);
  writeFileSync(to.path('site/logo.png'), png(9));
  expect(await to.etag()).not.toBe(tag);

  // Zipped again, a large video is deflated, and is unpacked in pieces. The one that it replaces is not lost.
  const replaced = readFileSync(to.path('site/rain.mp4'));
  const again = Buffer.from(
    zipOf(
      { 'wall.yaml': 'panel: ewd-cmy\ngrid: 1x1\nclips: { rain: rain.mp4 }', 'rain.mp4': carried['rain.mp4'] },
      { level: 1 },
    ),
  );
  const flipped = again.with(5_000_000, again[5_000_000] ^ 1);
  expect(await to.put('/api/backup', flipped)).toMatchObject({
    status: 422,
    text: expect.stringContaining('rain.mp4 is damaged'),
  });
  expect((await to.put('/api/backup', again)).status).toBe(200);
  expect(readFileSync(to.path('site/rain.mp4')).equals(carried['rain.mp4'])).toBe(true);
  expect(readFileSync(to.path('site/rain.mp4.bak'))).toEqual(replaced);
});

test('an upload becomes a clip, and a second one keeps its number and the first file', async () => {
  const { put, ask, saved, host, path, etag } = await editableWall();
  const [first, second] = [video(), video()];
  const route = `/api/clips/${encodeURIComponent('Café / rain')}`;
  const stale = await etag();
  expect((await put(route, first, { 'If-Match': stale })).status).toBe(200);
  expect(saved()).toBe(`${WALL}clips:\n  Café / rain:\n    file: clips/Café-rain.mp4\n`);
  await put('/api/profile/keys', JSON.stringify({ edits: [{ path: ['clips', 'Café / rain', 'number'], value: 7 }] }));
  expect((await put(route, second, { 'If-Match': stale })).status).toBe(412);
  for (let tap = 0; tap < 2; tap++) await put(route, second);
  await put('/api/clips/..%2Flogo', png(1));
  expect(readdirSync(path('site/clips')).sort()).toEqual(['Café-rain-2.mp4', 'Café-rain.mp4', 'logo.png']);
  expect([host.wall.clips[0].number, readFileSync(host.wall.clips[0].path)]).toEqual([7, second]);
  const { name } = (await ask('/api/profile/versions')).json().versions[1];
  await put('/api/profile/version', JSON.stringify({ name }));
  expect(readFileSync(host.wall.clips[0].path)).toEqual(first);
});

test('a clip that is written short takes another key', async () => {
  const { put, host } = await editableWall(inSite({ 'wall.yaml': `${WALL}clips:\n  rain: rain.mp4\n` }));
  await put('/api/profile/keys', JSON.stringify({ edits: [{ path: ['clips', 'rain', 'number'], value: 2 }] }));
  expect(host.wall.clips).toMatchObject([{ kind: 'file', number: 2 }]);
});

test('an upload that is refused or cut off leaves nothing', async () => {
  const { put, everything, url, path, notices } = await editableWall(
    inSite({ 'wall.yaml': `${WALL}clips:\n  notice: { text: Open }\n` }),
  );
  const before = everything();
  for (const [name, body, status, cause, headers] of [
    ['a', '#EXTM3U\nfile:///diary.txt\n', 422, /^The upload: /],
    ['a', png(1).subarray(0, 40), 422, /^The upload: /],
    ['a', '', 422, /empty/],
    ['off', png(1), 422, /cannot be named/],
    ['100%', png(1), 400, /%25/],
    ['notice', png(1), 409, /is not a file/],
    ['a', 'x', 413, /16 GB/, { 'Content-Length': 2 ** 34 + 1 }],
  ]) {
    const reply = await put(`/api/clips/${name}`, body, headers);
    expect([reply.status, reply.json().error]).toEqual([status, expect.stringMatching(cause)]);
  }
  const isWaiting = () => readdirSync(path('site/wall.yaml.versions')).some((name) => name.startsWith('scratch'));
  const cut = request(new URL('/api/clips/a?token=key', url), { method: 'PUT' }).on('error', () => undefined);
  cut.write(video());
  await eventually(isWaiting);
  cut.destroy();
  await eventually(() => !isWaiting());
  expect([everything(), notices]).toEqual([before, []]);
});
