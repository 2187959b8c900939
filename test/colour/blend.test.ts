import { expect, test } from 'vitest';
import { Blends } from '../../src/colour/blend.js';
import { makeWall } from '../support/walls.js';

test.each([false, true])('a blend of two stills follows the modules that a desk drives (dither: %s)', (dither) => {
  const wall = makeWall({ panel: { extends: 'ewd-cmy', dither }, grid: '2x1' });
  const [under, over] = [100, 200].map((value) => ({ bytes: new Uint8Array(192).fill(value), stride: 0 }));
  const blends = new Blends();
  for (const index of [0, 1]) {
    const mask = { modules: Uint8Array.from([0, 1], (each) => Number(each === index)) };
    const [{ picture }] = blends.over(wall, [{ picture: under, mask, gain: 1 }], { picture: over, gain: 1 }, 0.25);
    blends.dropUnused();
    expect(picture.bytes[index * picture.stride]).toBe(125);
  }
});
