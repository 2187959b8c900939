import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { drawWall } from '../../../src/simulation/optics/draw-wall.js';
import { OPTICS_RANGES } from '../../../src/simulation/optics/settings.js';
import { describeWall } from '../../../src/stream/descriptor.js';
import { range, Stage } from '../../drive/stage.js';
import { makeWall } from '../../support/walls.js';

/** What the preview shows for a console's picture. */
function preview(keys, pixel) {
  const wall = makeWall(keys);
  const records = new Stage(wall, 'levels').show(pixel).run();
  const size = records[0].payload.length / records[0].count;
  const levelsOf = (address) => {
    const record = records.findLast((each) => each.address <= address);
    return record.payload.subarray((address - record.address) * size).subarray(0, size);
  };
  return drawWall({ descriptor: describeWall(wall), levelsOf });
}

const at = ({ rgb, width }, x, y = 0) => [...rgb.subarray((y * width + x) * 3, (y * width + x) * 3 + 3)];
const distance = (a, b) => Math.max(...a.map((value, component) => Math.abs(value - b[component])));

describe('drawWall', () => {
  it('is one black pixel before the stream has described itself', () => {
    expect(drawWall({ descriptor: undefined, levelsOf: () => undefined })).toEqual({
      width: 1,
      height: 1,
      rgb: new Uint8Array(3),
    });
  });

  it("makes a console's colours look like themselves on the bundled panel", () => {
    const colours = range(27).map((index) => [1, 3, 9].map((place) => [0, 128, 255][Math.floor(index / place) % 3]));
    const picture = preview({ panel: 'ewd-cmy', grid: { columns: 4, rows: 1 } }, (x) => colours[x % 27]);
    for (const [x, colour] of colours.entries()) expect(distance(at(picture, x), colour)).toBeLessThan(40);
    expect(at(picture, 26)).toEqual([255, 255, 255]);
    expect(distance(at(picture, 13), [128, 128, 128])).toBeLessThan(8);
  });

  it.each(['ewd-grey-127', 'epd-grey-16'])('draws a rising grey ramp on %s', (name) => {
    const keys = { panel: { extends: name, size: { width: 16, height: 1 } }, grid: { columns: 1, rows: 1 } };
    const picture = preview(keys, (x) => x * 17);
    const greys = range(16).map((x) => at(picture, x)[0]);
    expect([...new Set(greys)].sort((a, b) => a - b)).toEqual(greys);
    expect([greys[0] < 50, at(picture, 15)]).toEqual([true, [255, 255, 255]]);
  });

  it.each(['fast', 'traditional'])('draws black, white and red after the %s waveform', (method) => {
    const inks = [
      [0, 0, 0],
      [255, 255, 255],
      [255, 0, 0],
    ];
    const picture = preview({ panel: { extends: 'epd-three-colour', waveform: { method } } }, (x) => inks[x % 3]);
    for (const [x, ink] of inks.entries()) expect(distance(at(picture, x), ink)).toBeLessThan(50);
  });

  it('shows turned and flipped modules as the audience sees them, with black gaps', () => {
    const panel = { extends: 'ewd-cmy', size: { width: 4, height: 2 } };
    const modules = [0, 90, 180, 270].map((rotate, address) => ({
      address,
      x: address * 5,
      y: 0,
      rotate,
      flip: address > 1,
    }));
    const picture = preview({ panel, modules }, (x, y) => (x % 5 === 1 && y === 0 ? 255 : 0));
    const lit = range(picture.width * picture.height).filter((pixel) => picture.rgb[pixel * 3] === 255);
    expect(lit).toEqual([1, 6, 11, 16]);
    expect([at(picture, 4), at(picture, 0, 3)]).toEqual([
      [0, 0, 0],
      [0, 0, 0],
    ]);
  });

  it('draws a module at 0 V dark, and e-paper that was never driven mid grey', () => {
    const undriven = (panel) =>
      at(drawWall({ descriptor: describeWall(makeWall({ panel })), levelsOf: () => undefined }), 0);
    expect(distance(undriven('ewd-cmy'), [0, 0, 0])).toBeLessThan(40);
    expect(distance(undriven('epd-grey-16'), [128, 128, 128])).toBeLessThan(10);
  });

  it("keeps white white, whatever a stream file's optics hold", () => {
    const descriptor = describeWall(makeWall({ panel: 'ewd-cmy', grid: { columns: 1, rows: 1 } }));
    const levels = new Uint8Array(192).fill(255);
    const value = fc.oneof(fc.jsonValue(), fc.double({ min: -1, max: 30 }));
    const optics = fc.dictionary(fc.constantFrom(...Object.keys(OPTICS_RANGES), 'cyan'), value);
    const property = fc.property(optics, (keys) => {
      const panel = { ...descriptor.panel, optics: keys };
      const colour = at(drawWall({ descriptor: { ...descriptor, panel }, levelsOf: () => levels }), 0);
      // Only a threshold above the drive may keep the oil shut.
      if (!(keys.threshold >= 26)) expect(colour).toEqual([255, 255, 255]);
    });
    fc.assert(property);
  });
});
