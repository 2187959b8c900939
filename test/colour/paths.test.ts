import fc from 'fast-check';
import { expect, test } from 'vitest';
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
