import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { WallLevels } from '../../src/colour/wall-levels.js';
import { Frame } from '../../src/model/frame.js';
import { channelOfSlot } from '../../src/model/wall.js';
import { selectModules } from '../../src/wall/compile.js';
import { encodePicture } from '../../src/wall/encode.js';
import { ownPlace } from '../../src/wall/geometry.js';
import { solid, stage } from '../support/stage.js';
import { knownPixel, makeWall, paint, PLAIN_PANEL } from '../support/walls.js';

const sized = (width, height) => ({ ...PLAIN_PANEL, size: { width, height } });
const starts = (wall) => wall.modules.map(({ universe, channel }) => `${universe}.${channel}`);

function levelsFor(wall, picture) {
  const slots = encodePicture(wall, picture);
  const frame = new Frame(wall.universes.length);
  wall.universes.forEach((_, index) => frame.write(index, slots.subarray(index * 512, (index + 1) * 512)));
  const levels = new WallLevels(wall);
  levels.update([{ picture: frame, gain: 1 }], 0);
  return [...levels.levels];
}

describe('layouts', () => {
  test('modules are never split, and one with no patch follows the one before', () => {
    expect(starts(makeWall())).toEqual(['1.1', '1.193', '2.1', '2.193']);
    expect(starts(makeWall({ patch: { channel: 200 } }))).toEqual(['1.200', '2.1', '2.193', '3.1']);
    expect(starts(makeWall({ patch: { mode: 'rgb16' } }))).toEqual(['1.1', '2.1', '3.1', '4.1']);
    expect(starts(makeWall({ patch: { mode: 'grey' } }))).toEqual(['1.1', '1.65', '1.129', '1.193']);
    const modules = [
      { address: 9, x: 16, y: 0 },
      { address: 4, x: 8, y: 0, universe: 5, channel: 11 },
      { address: 0, x: 0, y: 0 },
    ];
    expect(starts(makeWall({ modules }))).toEqual(['1.1', '5.11', '5.203']);
  });

  test('stream is Formula 10, by address', () => {
    const wall = makeWall({
      patch: { layout: 'stream' },
      modules: [2, 7].map((address) => ({ address, x: address * 8, y: 0 })),
    });
    for (const [index, a] of [2, 7].entries())
      for (let i = 0; i < 8; i++)
        for (let j = 0; j < 8; j++) {
          const { universe, channel } = channelOfSlot(wall, wall.slotOf[index * 64 + 8 * i + j]);
          expect((universe - 1) * 512 + channel - 1).toBe(a * 192 + 3 * (8 * i + j));
        }
  });

  test('raster keeps pixels whole, counts gaps, and snakes', () => {
    const at = (keys, pixel) => {
      const wall = makeWall({ panel: sized(1, 1), ...keys, patch: { layout: 'raster', ...keys.patch } });
      return Object.values(channelOfSlot(wall, wall.slotOf[pixel])).join('.');
    };
    const grid = { columns: 100, rows: 4 };
    expect([at({ grid }, 169), at({ grid }, 170)]).toEqual(['1.508', '2.1']);
    expect([
      at({ grid, patch: { channelsPerUniverse: 512 } }, 170),
      at({ grid, patch: { channelsPerUniverse: 512 } }, 171),
    ]).toEqual(['1.511', '2.2']);
    expect([at({ grid, patch: { channel: 6 } }, 167), at({ grid, patch: { channel: 6 } }, 168)]).toEqual([
      '1.507',
      '2.1',
    ]);
    expect(at({ grid, patch: { snake: true } }, 199)).toBe('1.301');
    expect(at({ modules: [{ address: 0, x: 4, y: 1 }] }, 0)).toBe('1.28');
  });

  test.each([
    ['rows', '0,0 1,0 2,0 0,1 1,1 2,1'],
    ['rows-snake', '0,0 1,0 2,0 2,1 1,1 0,1'],
    ['columns', '0,0 0,1 1,0 1,1 2,0 2,1'],
    ['columns-snake', '0,0 0,1 1,1 1,0 2,0 2,1'],
  ])('addresses run in %s', (order, places) => {
    const { modules } = makeWall({ panel: sized(1, 1), grid: { columns: 3, rows: 2, order } });
    expect(modules.map(({ x, y }) => `${x},${y}`).join(' ')).toBe(places);
  });

  // The console sends 1 2 3 / 4 5 6, or to a module on its side, 1 2 / 3 4 / 5 6.
  test.each([
    [0, false, [1, 2, 3, 4, 5, 6]],
    [0, true, [3, 2, 1, 6, 5, 4]],
    [90, false, [2, 4, 6, 1, 3, 5]],
    [90, true, [6, 4, 2, 5, 3, 1]],
    [180, false, [6, 5, 4, 3, 2, 1]],
    [270, false, [5, 3, 1, 6, 4, 2]],
  ])('a module turned %i (flip: %s) gets its own rows and columns', (rotate, flip, own) => {
    const rig = stage({
      panel: sized(3, 2),
      patch: { mode: 'grey' },
      modules: [{ address: 0, x: 0, y: 0, rotate, flip }],
    });
    expect(rig.artnet(0, [1, 2, 3, 4, 5, 6]).wait(20).levels).toEqual(own.flatMap((value) => [value, value, value]));
  });

  test('on any wall, every pixel lands once and no two share a channel', () => {
    const mount = fc.record({
      rotate: fc.constantFrom(0, 90, 180, 270),
      flip: fc.boolean(),
      gap: fc.nat(2),
      y: fc.nat(5),
      skip: fc.nat(3),
    });
    const patch = fc.record({
      mode: fc.constantFrom('rgb', 'cmy', 'rgb16', 'cmy16', 'direct'),
      layout: fc.constantFrom('modules', 'raster', 'stream'),
      colourOrder: fc.constantFrom('rgb', 'rbg', 'grb', 'gbr', 'brg', 'bgr'),
      channel: fc.integer({ min: 1, max: 512 }),
    });
    const raster = fc.record({ snake: fc.boolean(), channelsPerUniverse: fc.constantFrom(6, 100, 432, 510, 512) });
    const side = fc.integer({ min: 1, max: 9 });
    fc.assert(
      fc.property(
        side,
        side,
        fc.array(mount, { minLength: 1, maxLength: 6 }),
        patch,
        raster,
        (width, height, mounts, keys, rasterKeys) => {
          const modules = mounts.map(({ rotate, flip, gap, y, skip }, n) => ({
            address: n * 4 + skip,
            x: n * 11 + gap,
            y,
            rotate,
            flip,
          }));
          const wall = makeWall({
            panel: sized(width, height),
            modules,
            patch: keys.layout === 'raster' ? { ...keys, ...rasterKeys } : keys,
          });
          const used = [...wall.slotOf].flatMap((slot) =>
            Array.from({ length: wall.channelsPerPixel }, (_, n) => slot + n),
          );
          expect(new Set(used).size).toBe(used.length);
          expect(Math.max(...used)).toBeLessThan(wall.universes.length * 512);

          const expected = Array(used.length / (wall.channelsPerPixel / 3));
          for (const [index, module] of wall.modules.entries())
            for (let y = 0; y < wall.height; y++)
              for (let x = 0; x < wall.width; x++) {
                const own = ownPlace(module, wall.panel, x, y);
                if (own) expected.splice(((index * height + own.row) * width + own.column) * 3, 3, ...knownPixel(x, y));
              }
          const picture = paint(wall.width, wall.height);
          expect(levelsFor(wall, picture)).toEqual(expected);

          const part = selectModules(wall, (address) => address === wall.modules.at(-1).address);
          expect(levelsFor(part, picture)).toEqual(expected.slice(-width * height * 3));
          expect(starts(part)).toEqual(starts(wall).slice(-1));
        },
      ),
    );
  });
});

describe('modes', () => {
  const lut = (offset) => Array.from({ length: 64 }, (_, entry) => entry + offset);
  const layers = [
    { colour: 'yellow', lut: lut(190) },
    { colour: 'cyan', lut: lut(10) },
    { colour: 'magenta', lut: lut(100) },
  ];
  const first = (patch, slots, panel = { ...PLAIN_PANEL, layers }) =>
    stage({ panel, patch, grid: { columns: 1, rows: 1 } })
      .artnet(0, slots)
      .wait(20).levels;

  test.each([
    [{ mode: 'rgb' }, [4, 8, 255, 0], [11, 102, 253]],
    [{ mode: 'rgb', colourOrder: 'gbr' }, [4, 8, 255, 0], [73, 101, 192]],
    [{ mode: 'cmy' }, [251, 247, 0, 0], [11, 102, 253]],
    [{ mode: 'cmy', colourOrder: 'ymc' }, [0, 247, 251, 0], [11, 102, 253]],
    [{ mode: 'rgb16' }, [4, 255, 8, 0, 255, 255], [11, 102, 253]],
    [{ mode: 'cmy16' }, [251, 0, 247, 255, 0, 0], [11, 102, 253]],
    [{ mode: 'grey' }, [8, 0], [12, 102, 192]],
    [{ mode: 'direct' }, [4, 8, 255, 0], [4, 8, 255]],
  ])('%o takes each layer through its own LUT, and a pixel with no data stays undriven', (patch, slots, levels) => {
    const all = first(patch, slots);
    expect([all.slice(0, 3), all.slice(-3)]).toEqual([levels, [0, 0, 0]]);
    const whole = first(patch, [...slots, ...solid([0], 512 - slots.length)]);
    expect(whole.slice(0, 3)).toEqual(levels);
  });

  test('one layer takes Rec. 601 luma, and direct is capped at the top level', () => {
    const grey = { ...PLAIN_PANEL, layers: [{ colour: 'black' }] };
    expect(first({}, [255, 0, 0, 0, 255, 0, 0, 0, 255, 0], grey).slice(0, 3)).toEqual([76, 150, 29]);
    expect(first({ mode: 'direct' }, [125, 200], { extends: 'ewd-grey-127', size: { width: 2, height: 1 } })).toEqual([
      125, 126,
    ]);
  });

  test('before the LUT, CMY is inverted first and 16 bits give the coarse byte', () => {
    const rig = stage({ panel: { ...PLAIN_PANEL, layers }, patch: { mode: 'cmy16' } })
      .artnet(0, [251, 9, 247, 9, 0, 9])
      .wait(20);
    expect([...rig.engine.state(false).levels.subarray(0, 6)]).toEqual([4, 8, 255, 0, 0, 0]);
  });
});
