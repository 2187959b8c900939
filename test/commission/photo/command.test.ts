import { mkdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { wallWithPlaces } from '../../../src/commission/photo/write-places.js';
import { encodePng } from '../../../src/files/pictures/png.js';
import { loadWall, parseWall } from '../../../src/profile/wall.js';
import { withEveryPlace } from '../../../src/wall/empty-places.js';
import { scratch } from '../../support/files.js';
import { jpeg } from '../../support/media.js';
import { cli } from '../../support/processes.js';
import { PLAIN_PANEL } from '../../support/walls.js';
import { partOf, photoOf } from './photos.js';
import { hang } from './walls.js';

const WALL = `# The foyer
name: Café
panel: ./panel.json
grid: { columns: 12, rows: 1 }
hold: 5s # not for ever
outputs:
  - { to: tcp://127.0.0.1:7001, modules: 0-11 }
`;
const SMALL = { width: 480, height: 360 };
const modules = hang(4, 3, { gap: 2 });
const placesIn = (file) =>
  loadWall(file).modules.map(({ address, x, y, rotate, flip }) => ({ address, x, y, rotate, flip }));

function folder(files) {
  const path = scratch({ 'wall.yaml': WALL, 'panel.json': JSON.stringify(PLAIN_PANEL), ...files });
  return { path, locate: (...args) => cli(['locate', 'wall.yaml', ...args], { cwd: path() }) };
}

describe('ewd-bridge locate', { timeout: 120_000 }, () => {
  test('reads a photo that a phone stored on its side, and writes the wall elsewhere with its other keys', () => {
    const { width, height, rgb } = photoOf(modules, SMALL);
    const stored = (x, y) => rgb.subarray((x * width + width - 1 - y) * 3).subarray(0, 3);
    const notepad = `\uFEFF${WALL.replaceAll('\n', '\r\n')}`;
    const { path, locate } = folder({ 'wall.yaml': notepad, 'IMG 1.JPG': jpeg(height, width, stored, 6) });
    mkdirSync(path('new'));
    const { status, stdout } = locate('IMG 1.JPG', '--json', '--out', 'new/wall.yaml');
    expect([status, JSON.parse(stdout)]).toEqual([0, { modules, unsure: [] }]);
    expect(placesIn(path('new/wall.yaml'))).toEqual(modules);
    expect(readFileSync(path('new/wall.yaml'), 'utf8')).toMatch(
      /# The foyer\r\nname: Café[^]*hold: 5s # not for ever[^]*7001/,
    );
  });

  test('joins photos of parts in any order, and writes unsure modules as empty places', () => {
    const part = (from) => encodePng(photoOf(partOf(modules, from, from + 20), SMALL));
    const { path, locate } = folder({ 'left.png': part(0), 'middle.png': part(10), 'right.png': part(20) });
    const some = locate('left.png', 'right.png', '--json', '--out', 'new.yaml');
    expect(JSON.parse(some.stdout).unsure).toEqual(partOf(modules, 20, 40).map(({ address }) => address));
    expect(some.stderr).toMatch(/right.png: not used[^]*written as empty places/);
    expect([some.status, placesIn(path('new.yaml'))]).toEqual([0, partOf(modules, 0, 20)]);
    const channels = (file) =>
      withEveryPlace(loadWall(path(file))).modules.map(({ universe, channel }) => [universe, channel]);
    expect(channels('new.yaml')).toEqual(channels('wall.yaml'));

    const all = locate('left.png', 'right.png', 'middle.png', '--out', 'all.yaml');
    expect(all.stdout).toMatch(/^Address +X +Y +Rotate +Flip\n(.*\n){12}$/);
    expect(placesIn(path('all.yaml'))).toEqual(modules);
  });

  test('a hidden module leaves its hole empty, and a wall that agrees with the photo keeps its empty edge', () => {
    const middle = modules.find(({ x, y }) => x === 10 && y === 10);
    const seen = modules.filter((each) => each !== middle);
    const holed = parseWall(
      Buffer.from(wallWithPlaces(loadWall(folder({}).path('wall.yaml')), seen, 'new.yaml')).toString(),
    );
    expect(holed.empty.modules).toMatchObject([{ address: middle.address, x: 10, y: 10 }]);

    const gone = modules.map((each) => ({ ...each, empty: each.x === 0 }));
    const wall = loadWall(
      folder({ 'wall.yaml': JSON.stringify({ panel: 'ewd-cmy', modules: gone }) }).path('wall.yaml'),
    );
    const again = parseWall(Buffer.from(wallWithPlaces(wall, partOf(modules, 10, 40), 'new.yaml')).toString());
    expect([again.modules, again.empty.modules]).toEqual([wall.modules, wall.empty.modules]);
  });

  test('refuses photos that disagree, a blurred one, a file that is no picture, and its own input as --out', () => {
    const { path, locate } = folder({
      'one.png': encodePng(photoOf(modules, SMALL)),
      'other.png': encodePng(photoOf(hang(4, 3, { gap: 2, seed: 2 }), SMALL)),
      'blurred.png': encodePng(photoOf(modules, { ...SMALL, blur: 8 })),
    });
    const refusals = [['one.png', 'other.png'], ['blurred.png'], ['panel.json'], ['one.png', '--out', 'wall.yaml']];
    expect(refusals.map((args) => locate(...args))).toMatchObject(
      [/does not agree/, /blurred.png: The photo seems blurred/, /PNG, JPEG or GIF/, /wall.yaml/].map((words) => ({
        status: 2,
        stderr: expect.stringMatching(words),
      })),
    );
    expect(readFileSync(path('wall.yaml'), 'utf8')).toBe(WALL);
  });
});
