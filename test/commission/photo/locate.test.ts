import { spawnSync } from 'node:child_process';
import jpegJs from 'jpeg-js';
import { describe, expect, test } from 'vitest';
import { locate as locateInGreys } from '../../../src/commission/photo/locate.js';
import { readPhoto } from '../../../src/commission/photo/read-photo.js';
import { findStuckPixels, readPixels } from '../../../src/commission/photo/stuck-pixels.js';
import { inGrey } from '../../../src/common/picture.js';
import { encodePng } from '../../../src/files/pictures/png.js';
import { decodePicture } from '../../../src/files/pictures/read.js';
import { jpeg } from '../../support/media.js';
import { hasProgram } from '../../support/processes.js';
import { seeded } from '../../support/random.js';
import { painted, photoOf, SEED, shoot, SQUARE, told } from './photos.js';
import { fromTheFront, hang, POOR_SHOT, wronglyPlaced } from './walls.js';

const SLOW = 120_000;
const locate = (photo, wall) => locateInGreys(photo.greys ? photo : inGrey(photo), wall);

/** How many were placed, once it is known that none was placed wrongly. */
function placed(photo, modules, panel = SQUARE) {
  const found = locate(photo, told(modules, panel)).modules;
  expect(wronglyPlaced(found, modules)).toEqual([]);
  return found.length;
}

function asJpeg({ width, height, rgb }) {
  const data = new Uint8Array(width * height * 4);
  for (let at = 0; at < width * height; at++) data.fill(rgb[at * 3], at * 4, at * 4 + 4);
  return readPhoto('photo.jpg', jpegJs.encode({ width, height, data }, 80).data);
}

describe('the targets, on simulated JPEGs', { timeout: SLOW }, () => {
  test.each([
    [6, 2, 800],
    [16, 12, 1200],
    [32, 32, 2000],
  ])('%ix%i modules at 20 degrees, with shadow, mild glare and clutter: 98 in 100', (columns, rows, width) => {
    const modules = hang(columns, rows, { seed: SEED });
    const photo = asJpeg(photoOf(modules, { width, height: width * 0.75 }));
    expect(placed(photo, modules)).toBeGreaterThanOrEqual(0.98 * modules.length);
  });

  test.each([1, -1])('192 modules at 35 degrees to side %i, blurred, with burnt-out glare: 80 in 100', (side) => {
    const modules = hang(16, 12, { seed: SEED + side });
    const shot = { ...POOR_SHOT, yaw: 35 * side, width: 1200, height: 900, blur: 2, seed: SEED + side };
    const photo = photoOf(modules, shot);
    expect(photo.rgb.filter((grey) => grey > 250).length).toBeGreaterThan(3 * 5000);
    expect(placed(asJpeg(photo), modules)).toBeGreaterThanOrEqual(0.8 * 192);
  });
});

test.each([2, 3, 4, 5, 6, 7, 8])('with EXIF orientation %i, a photo has the greys of its upright colours', (turn) => {
  const bytes = jpeg(21, 13, (x, y) => Array(3).fill((x * x * 7 + y * 53) % 256), turn);
  const photo = readPhoto('photo.jpg', bytes);
  expect(photo.width).toBe(turn < 5 ? 21 : 13);
  expect(photo).toEqual(inGrey(decodePicture('photo.jpg', bytes, photo).frames[0].picture));
});

describe('walls of other shapes', { timeout: SLOW }, () => {
  test.each([1, 7, 20])('a gap of %i pixels, and a hole, come out exactly', (gap) => {
    const modules = hang(4, 3, { gap, seed: SEED, first: 65_000 }).slice(1);
    expect(placed(photoOf(modules), modules)).toBe(11);
  });

  test('uneven gaps, staggered rows and oblong modules on their ends come out exactly', () => {
    const panel = { width: 12, height: 9 };
    const modules = [
      [0, 0, 0, false],
      [13, 0, 90, true],
      [25, 2, 180, false],
      [3, 13, 270, false],
      [12, 14, 180, true],
      [28, 12, 90, false],
    ].map(([x, y, rotate, flip], address) => ({ address, x, y, rotate, flip }));
    expect(locate(photoOf(modules, {}, panel), told(modules, panel)).modules).toEqual(modules);
  });

  test.each([
    [16, 8],
    [8, 16],
    [16, 10],
    [20, 33],
    [648, 480],
  ])('modules of %ix%i are placed', (width, height) => {
    const modules = hang(3, 2, { seed: SEED, panel: { width, height } });
    expect(placed(photoOf(modules, {}, { width, height }), modules, { width, height })).toBe(6);
  });

  test.each([
    [2, 1, { width: 16, height: 8 }, 0],
    [2, 1, { width: 648, height: 480 }, 0],
    [3, 1, SQUARE, 6],
  ])('a wall of only %ix%i modules of %j, with gaps of %i, is placed', (columns, rows, panel, gap) => {
    const modules = hang(columns, rows, { panel, gap });
    expect(placed(photoOf(modules, { width: 480, height: 360 }, panel), modules, panel)).toBe(columns * rows);
  });

  test('a gap of two and a half pixels is rounded the same way all along the wall', () => {
    // Drawn at twice the size, where the gap is whole.
    const panel = { width: 16, height: 16 };
    const modules = hang(5, 3, { gap: 5, panel, seed: SEED });
    const found = locate(photoOf(modules, {}, panel), told(modules)).modules;
    const [across, down] = ['x', 'y'].map((axis) => Math.min(...found.map((each) => each[axis] || Infinity)));
    expect([10, 11]).toContain(across);
    expect([10, 11]).toContain(down);
    expect(found).toEqual(modules.map((each) => ({ ...each, x: (each.x / 21) * across, y: (each.y / 21) * down })));
  });

  test.skipIf(!hasProgram('ffmpeg'))("a photo made by ffmpeg's perspective, lens and JPEG is read", () => {
    const modules = hang(8, 6, { seed: SEED, gap: 2 });
    const filters = [
      'scale=iw*10:ih*10:flags=neighbor,pad=1000:800:110:110:gray,format=yuv444p',
      'perspective=40:90:960:10:20:700:990:790:sense=destination,lenscorrection=k1=0.04:i=bilinear',
      'eq=contrast=0.5,vignette,gblur=sigma=1.5,noise=alls=8',
    ];
    const input = encodePng(fromTheFront(modules, SQUARE, painted(modules)));
    const { stdout } = spawnSync('ffmpeg', ['-i', '-', '-vf', filters.join(), '-q:v', '5', '-f', 'mjpeg', '-'], {
      input,
    });
    expect(placed(readPhoto('photo.jpg', stdout), modules)).toBe(48);
  });
});

describe('no module is placed wrongly', { timeout: SLOW }, () => {
  test('in photos of every quality', () => {
    const random = seeded(SEED);
    const within = (least, most) => least + random() * (most - least);
    const counts = Array.from({ length: 10 }, (_, round) => {
      const [columns, rows, gap] = [within(2, 9), within(1, 7), within(0, 3.5) ** 2].map(Math.floor);
      const modules = hang(columns, rows, { gap, seed: SEED + round }).filter((_, at) => at < 2 || random() > 0.2);
      const angles = { yaw: within(-45, 45), tilt: within(-20, 20), roll: within(-15, 15), barrel: within(0, 0.1) };
      const light = { glare: within(0, 4), shadow: within(0, 0.8), noise: within(1, 8), blur: within(0.5, 2.5) };
      const shot = { ...angles, ...light, width: 640, height: 480, fill: within(0.5, 1.1), seed: SEED + round };
      return placed(photoOf(modules, shot), modules);
    });
    expect(counts.filter((count) => count > 0).length).toBeGreaterThan(2);
  });

  test('when glare bends the only measure between two modules', () => {
    const modules = hang(6, 1, { gap: 8, seed: 80 }).filter(({ address }) => address < 2 || address > 3);
    const angles = { yaw: 34.74, tilt: 5.83, roll: 0, barrel: 0.029, fill: 0.81, width: 640, height: 480 };
    const photo = photoOf(modules, { ...angles, blur: 2.4, noise: 4.33, shadow: 0.71, glare: 3.96, seed: 80 });
    expect(locate(photo, told(modules))).toMatchObject({ modules: [], outlines: { length: 2 } });
  });

  test('when two modules have one address', () => {
    const modules = hang(8, 4, { seed: SEED });
    const photo = photoOf(modules.with(1, { ...modules[1], address: 0 }));
    const { modules: found, outlines } = locate(photo, told(modules));
    expect(outlines.filter(({ address }) => address === 0).map(({ isPlaced }) => isPlaced)).toEqual([false, false]);
    expect(wronglyPlaced(found, modules)).toEqual([]);
    expect(found.length).toBeGreaterThan(8);
  });

  test('when a shiny floor reflects a module that is itself hidden', () => {
    const modules = hang(6, 4, { seed: SEED });
    const { width, height, rgb } = fromTheFront(modules, SQUARE, painted(modules));
    const rowOf = (y) => [...rgb.subarray(y * width * 3, (y + 1) * width * 3)];
    const floor = Array.from({ length: 8 }, (_, at) => rowOf(height - 1 - at)).flat();
    const front = { width, height: height + 8, rgb: Uint8Array.from([...rgb, ...floor]) };
    for (let y = height - 8; y < height; y++) front.rgb.fill(90, (y * width + 16) * 3, (y * width + 24) * 3);
    expect(placed(shoot(front), modules)).toBeGreaterThanOrEqual(12);
  });
});

describe('a photo that will not do is told why', { timeout: SLOW }, () => {
  const modules = hang(16, 12, { seed: SEED });
  const showing = (name) => fromTheFront(modules, SQUARE, painted(modules, SQUARE, name));
  const plain = { width: 300, height: 200, rgb: new Uint8Array(180_000).fill(128) };
  test.each([
    ['from afar', 'far', () => photoOf(modules, { fill: 0.25 })],
    ['out of focus', 'blurred', () => photoOf(modules, { blur: 4 })],
    [
      'with the camera half turned',
      'leaning',
      () => photoOf(hang(4, 3), { roll: 52, fill: 0.5, width: 400, height: 400 }),
    ],
    ['of a white wall', 'no-codes', () => shoot(showing('white'), { clutter: 0, fill: 0.6 })],
    ['of a white wall among clutter', 'no-codes', () => shoot(showing('white'))],
    ['of the inverse', 'no-codes', () => shoot(showing('codes-inverse'))],
    ['of another wall', 'no-codes', () => photoOf(hang(6, 2, { first: 500 }))],
    ['of nothing', 'no-codes', () => plain],
    ['of one pixel', 'no-codes', () => ({ width: 1, height: 1, rgb: new Uint8Array(3) })],
  ])('%s: %s', (_, shortfall, photo) => {
    expect(locate(photo(), told(modules))).toMatchObject({ modules: [], shortfall });
  });
});

describe('a pair of photos', { timeout: SLOW }, () => {
  function pair(modules, panel, faults, shot) {
    const [codes, inverse] = ['codes', 'codes-inverse'].map((name, second) => {
      const own = painted(modules, panel, name);
      for (const { address, column, row, shade } of faults) {
        const at = ((address * panel.height + row) * panel.width + column) * 3;
        own.fill(shade === 'dark' ? 0 : 255, at, at + 3);
      }
      const photo = shoot(fromTheFront(modules, panel, own), { yaw: 10 + 4 * second, roll: 2 - 3 * second, ...shot });
      return readPixels(inGrey(photo), told(modules, panel), second === 1);
    });
    return findStuckPixels(panel, codes, inverse);
  }

  test.each([SQUARE, { width: 16, height: 8 }])('finds each dead and stuck pixel, hand-held: %j', (panel) => {
    const random = seeded(SEED);
    const modules = hang(4, 3, { seed: SEED, panel });
    const faults = Array.from({ length: 16 }, (_, at) => ({
      address: at >> 1,
      column: Math.floor(random() * panel.width),
      row: Math.floor(random() * 4) + 4 * (at % 2),
      shade: random() < 0.5 ? 'dark' : 'light',
    }));
    const { checked, stuck } = pair(modules, panel, faults, {});
    expect(checked).toHaveLength(12);
    expect(stuck.toSorted((a, b) => a.address - b.address || a.row - b.row)).toMatchObject(faults);
  });

  test.each([SEED, 77])('raises no false alarm under glare, and leaves those modules unchecked: seed %i', (seed) => {
    const { checked, stuck } = pair(hang(10, 8, { seed }), SQUARE, [], { glare: 3, blur: 1.5, seed });
    expect(stuck).toEqual([]);
    expect(checked.length).toBeGreaterThan(50);
    expect(checked.length).toBeLessThan(80);
  });
});
