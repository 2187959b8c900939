import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { LevelKernel } from '../../src/colour/level-kernel.js';
import { Frame } from '../../src/model/frame.js';
import { WallLevels } from '../../src/colour/wall-levels.js';
import { seeded } from '../support/stage.js';
import { makeWall } from '../support/walls.js';

const CUBE = `LUT_3D_SIZE 2\n${['0 0 .1', '.9 0 0', '0 1 .2', '1 .8 0', '0 0 1', '1 .3 1', '0 1 1', '1 1 .7'].join('\n')}`;

const walls = fc.record({
  panel: fc.record({
    extends: fc.constant('ewd-cmy'),
    size: fc.constantFrom('8x8', '3x3', '4x1'),
    dither: fc.boolean(),
    colourLut: fc.constantFrom(false, 'c.cube'),
  }),
  patch: fc.record({
    mode: fc.constantFrom('rgb', 'cmy', 'rgb16', 'cmy16', 'grey', 'direct'),
    colourOrder: fc.constantFrom('rgb', 'rgb', 'gbr'),
    layout: fc.constantFrom('modules', 'raster', 'stream'),
  }),
  modules: fc
    .array(fc.constantFrom(0, 0, 180), { minLength: 4, maxLength: 4 })
    .map((turns) => turns.map((rotate, address) => ({ address, x: address * 8, y: 0, rotate }))),
});

test('the fast paths give the levels of the general one, and count a change of any one channel', () => {
  fc.assert(
    fc.property(walls, fc.oneof(fc.constant(255), fc.integer({ min: 1, max: 255 })), fc.nat(), (keys, master, seed) => {
      const wall = makeWall(keys, { 'c.cube': CUBE });
      const random = seeded(seed);
      const frame = new Frame(wall.universes.length);
      const look = [{ picture: frame, gain: master / 255 }];
      const noise = () => Uint8Array.from({ length: 512 }, () => random() * 256);
      for (const index of wall.universes.keys()) frame.write(index, noise());
      const fast = new WallLevels(wall);
      fast.update(look, 0);

      const before = { levels: fast.levels.join(), revisions: fast.revisions.join() };
      const slot = wall.slotOf[Math.floor(random() * wall.slotOf.length)];
      frame.values[slot] ^= 128;
      frame.edited(slot >> 9);
      fast.update(look, 0);
      expect(fast.revisions.join() === before.revisions).toBe(fast.levels.join() === before.levels);

      // A frame that is not known to be whole takes the general path.
      const [again, general] = [new WallLevels(wall), new WallLevels(wall)];
      again.update(look, 0);
      frame.knownRun.fill(0);
      general.update(look, 0);
      // Dither goes on from its last step, so only two first steps are alike.
      expect((keys.panel.dither ? again : fast).levels).toEqual(general.levels);
    }),
    { numRuns: 160 },
  );
});

const SHAPED_CUBE = (random) => {
  const rows = (count) =>
    Array.from({ length: count }, () => [0, 1, 2].map(() => (random() * 1.2 - 0.1).toFixed(4)).join(' '));
  return ['LUT_1D_SIZE 3', 'LUT_3D_SIZE 5', '0 0 0', '.3 .5 .7', '1 1 1', ...rows(125)].join('\n');
};

test('the WebAssembly kernel gives the levels of TypeScript, tick after tick, as pictures, masks and masters change', () => {
  const start = vi.spyOn(LevelKernel, 'start');
  fc.assert(
    fc.property(walls, fc.boolean(), fc.nat(), (keys, useLut, seed) => {
      const random = seeded(seed);
      const oneOf = (...items) => items[Math.floor(random() * items.length)];
      // Only a large wall has the kernel without dither or a cube.
      const isPlain = !keys.panel.dither && !keys.panel.colourLut;
      const shape = isPlain ? { modules: undefined, grid: { columns: 11, rows: 8 }, panel: 'ewd-cmy' } : {};
      const wall = makeWall({ ...keys, ...shape }, { 'c.cube': oneOf(CUBE, SHAPED_CUBE(random)) });
      const fast = new WallLevels(wall, useLut);
      expect(start.mock.results.at(-1).value).toBeInstanceOf(LevelKernel);
      start.mockReturnValueOnce(undefined);
      const slow = new WallLevels(wall, useLut);
      const noise = (length) => Uint8Array.from({ length }, () => oneOf(random() * 256, 0, 255, 128, random() * 256));
      const frame = new Frame(wall.universes.length);
      const stride = 3 * wall.panel.width * wall.panel.height;
      const dimming = () => ({ gain: oneOf(1, 1, 0, random()), tint: oneOf(undefined, [random(), 1, random()]) });
      const over = () => ({
        picture: { bytes: noise(stride * wall.modules.length), stride, areLevels: random() < 0.2 },
        mask: { modules: Uint8Array.from(wall.modules, () => oneOf(0, 0, 1, 2)), pixels: noise(wall.slotOf.length) },
        ...dimming(),
      });
      let overlays;
      for (let tick = 0; tick < 6; tick++) {
        if (tick === 0 || random() < 0.6) {
          for (const index of wall.universes.keys()) if (random() < 0.8) frame.write(index, noise(512));
          overlays = [...Array.from({ length: oneOf(0, 0, 1, 2) }, over), { picture: frame, ...dimming() }];
        }
        for (const each of [fast, slow]) each.update(overlays, tick);
        expect(Buffer.compare(fast.levels, slow.levels), `tick ${tick}`).toBe(0);
        expect(fast.revisions).toEqual(slow.revisions);
      }
    }),
    { numRuns: 100 },
  );
});

test.each([
  [
    'whose results often lie half-way between two bytes',
    (r, g, b) => [0.9 * r + 0.1 * g, (g + b) / 2, 0.7 * b + 0.3 * r],
  ],
  ['that goes far outside its range', (r, g, b) => [90 * (r - g) + 0.5, 9 * b - 4, g ** 2.2]],
])("the kernel's estimates through a cube %s are the exact bytes", (_, colourAt) => {
  const rows = Array.from({ length: 9 ** 3 }, (_, at) =>
    colourAt(...[1, 9, 81].map((step) => (Math.floor(at / step) % 9) / 8)).join(' '),
  );
  const panel = { extends: 'ewd-cmy', colourLut: 'c.cube' };
  const wall = makeWall({ panel, grid: '32x32' }, { 'c.cube': ['LUT_3D_SIZE 9', ...rows].join('\n') });
  const random = seeded(1);
  const picture = { bytes: new Uint8Array(1024 * 192).map(() => random() * 256), stride: 192 };
  const fast = new WallLevels(wall, false);
  vi.spyOn(LevelKernel, 'start').mockReturnValueOnce(undefined);
  const slow = new WallLevels(wall, false);
  for (const each of [fast, slow]) each.update([{ picture, gain: 1 }], 0);
  expect(Buffer.compare(fast.levels, slow.levels)).toBe(0);
});
