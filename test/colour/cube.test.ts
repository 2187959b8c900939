import { execFileSync } from 'node:child_process';
import { dirname } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { encodePicture } from '../../src/wall/encode.js';
import { hasProgram } from '../support/processes.js';
import { seeded, solid, stage } from '../support/stage.js';
import { makeWall, paint, PLAIN_PANEL } from '../support/walls.js';

/** `colourAt` takes and gives shares of full scale. */
function cube(size, colourAt, header = '') {
  const rows = Array.from({ length: size ** 3 }, (_, at) =>
    colourAt([1, size, size * size].map((step) => (Math.floor(at / step) % size) / (size - 1)))
      .map((share) => share.toFixed(6))
      .join(' '),
  );
  return `LUT_3D_SIZE ${size}\n${header}${rows.join('\n')}\n`;
}

const ROTATED = cube(2, ([red, green, blue]) => [green, blue, red * 0.5]);
const keysFor = ({ panel, ...keys } = {}) => ({ panel: { ...PLAIN_PANEL, colourLut: 'c.cube', ...panel }, ...keys });
const through = (text, keys, files) => stage(keysFor(keys), { 'c.cube': text, ...files });
const lookOf = (rig, colour = [200, 100, 40]) => rig.artnetWall(colour).wait(50).look;

describe.skipIf(!hasProgram('ffmpeg'))("against ffmpeg's lut3d", () => {
  // Random entries set tetrahedral far apart from trilinear.
  test.each([
    [2, ''],
    [5, ''],
    [17, ''],
    [33, ''],
    [4, 'DOMAIN_MIN 0 0 0\nDOMAIN_MAX 1 2 4\n'],
  ])('a random cube of %i points a side %j', (size, header) => {
    const random = seeded(size);
    const text = cube(size, () => [random(), random(), random()].map((share) => share * 1.2 - 0.1), header);
    const rig = through(text, { grid: { columns: 8, rows: 8 } });
    const slots = encodePicture(
      rig.wall,
      paint(64, 64, (x, y) => (y < 4 ? Array(3).fill(y * 64 + x) : [0, 0, 0].map(() => Math.floor(random() * 256)))),
    );
    const sent = rig.wall.universes.map((_, at) => slots.subarray(at * 512, at * 512 + 384));
    for (const [universe, channels] of sent.entries()) rig.artnet(universe, channels);

    const raw = ['-f', 'rawvideo', '-pix_fmt', 'rgb48le'];
    const output = execFileSync(
      'ffmpeg',
      ['-v', 'error', ...raw, '-s', '64x64', '-i', '-', '-vf', 'lut3d=c.cube:interp=tetrahedral', ...raw, '-'],
      { cwd: dirname(rig.wall.files[0]), input: Uint16Array.from(Buffer.concat(sent), (value) => value * 257) },
    );
    const errors = rig.wait(50).levels.map((level, at) => Math.abs(level - output.readUInt16LE(at * 2) / 257));
    expect(errors).toHaveLength(64 * 64 * 3);
    expect(Math.max(...errors)).toBeLessThan(0.51);
  });
});

describe('its place', () => {
  test('a cube that changes nothing leaves every level as it was', () => {
    const levels = (colourLut) => {
      const rig = stage({ panel: { extends: 'ewd-cmy', colourLut } }, { 'c.cube': cube(17, (colour) => colour) });
      for (const universe of [0, 1])
        rig.artnet(
          universe,
          Uint8Array.from({ length: 384 }, (_, at) => at + universe * 128),
        );
      return rig.wait(50).levels;
    };
    expect(levels('c.cube')).toEqual(levels(false));
  });

  test("is after the mode and the master, and before the layers' LUTs", () => {
    const lut = Array.from({ length: 256 }, (_, value) => Math.min(255, value + 1));
    const layers = ['cyan', 'magenta', 'yellow'].map((colour) => ({ colour, lut }));
    const rig = through(ROTATED, { panel: { layers }, patch: { mode: 'cmy' } });
    expect(lookOf(rig, [55, 155, 215])).toBe('101,41,101');
    expect([...rig.engine.state(false).levels.subarray(0, 3)]).toEqual([100, 40, 100]);
    rig.engine.master.set(51);
    expect(rig.wait(17).look).toBe('21,9,21');
  });

  test('a blackout is dark, and channels with no data stay undriven, though the cube lifts black', () => {
    const rig = through(cube(2, (colour) => colour.map((share) => 1 - share)));
    expect(rig.artnet(0, solid([0], 6)).wait(200).look).toBe('0,0,0 + 255,255,255 + unsent');
    rig.engine.master.set(0);
    expect(rig.wait(17).look).toBe('0,0,0 + unsent');
  });

  test('direct levels pass it by, and a grey panel takes the luma of its result', () => {
    expect(lookOf(through(ROTATED, { patch: { mode: 'direct' } }))).toBe('200,100,40');
    const grey = through(ROTATED, { panel: { layers: [{ colour: 'grey' }] } });
    expect(grey.artnetWall([0, 255, 0]).wait(50).levels[0]).toBe(76);
  });

  test('is found beside the panel that names it, and is one of the files of the wall', () => {
    const files = { 'base/p.yaml': 'extends: ewd-cmy\ncolorLut: c.cube', 'base/c.cube': ROTATED };
    const wall = makeWall({ panel: { extends: 'base/p.yaml' } }, files);
    expect(wall.panel.colourLut.size).toBe(2);
    expect(wall.files.at(-1)).toMatch(/base.c\.cube$/);
    expect(makeWall({ panel: { extends: 'base/p.yaml', colourLut: false } }, files).panel.colourLut).toBeUndefined();
  });
});

describe('files as programs save them', () => {
  const [, rows] = ROTATED.split(/\n(.*)/s);
  test.each([
    [
      'a title, comments and blank lines',
      `# Created by a grader\nTITLE "Look #2, café"\n\nLUT_3D_SIZE 2 # small\n\n#data\n${rows}\n\n`,
    ],
    [
      'a BOM, CRLF, tabs and no last line end',
      `\ufeff${ROTATED.trim().replaceAll('\n', ' \r\n').replaceAll(' ', '\t')}`,
    ],
    ['UTF-16', iconv.encode(ROTATED, 'utf16le', { addBOM: true })],
    ["Resolve's range", `LUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE 0.0 1.0\n${rows}`],
    ['a domain above the size', `DOMAIN_MIN 0.0 0.0 0.0\nDOMAIN_MAX 1.0 1.0 1.0\n${ROTATED}`],
    ['exponents and whole numbers', ROTATED.replaceAll('0.500000', '5.0E-01').replaceAll('.000000', '')],
    ['decimal commas', ROTATED.replaceAll('.', ',')],
    ['commas between', `LUT_3D_SIZE 2\n${rows.replaceAll(' ', ', ')}`],
    ['a shaper', `LUT_1D_SIZE 2\nLUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE 1 3\n1 1 1\n3 3 3\n${rows}`],
    ['a domain below 0', cube(3, (at) => [at[1] * 2 - 1, at[2] * 2 - 1, at[0] - 0.5], 'DOMAIN_MIN -1 -1 -1\n')],
  ])('%s', (_, saved) => {
    expect(lookOf(through(saved))).toBe('100,40,100');
  });

  test.each([
    [ROTATED.split('\n').slice(0, 6).join('\n'), /c\.cube: the file is cut off: it has 5 of 8 rows/],
    [`${ROTATED}0 0 0`, /c\.cube:10: its size allows 8 rows/],
    [ROTATED.replace('0.500000', 'nan'), /c\.cube:3: .* is not three numbers/],
    [ROTATED.replace('0.500000', '1023'), /c\.cube:3: 1023 is far past 1/],
    ['LUT_1D_SIZE 2\n0 0 0\n1 1 1', /this is a 1D LUT/],
    [rows, /no LUT_3D_SIZE/],
    ['LUT_3D_SIZE 256', /limit of 129/],
    [`DOMAIN_MAX 1 0 1\n${ROTATED}`, /must end above its start/],
    [`LUT_IN_VIDEO_RANGE\n${ROTATED}`, /video levels/],
    [encodePng(paint(2, 2)), /PNG/],
  ])('bad file %# is refused at its key', (saved, cause) => {
    expect(() => through(saved)).toThrow(new RegExp(`panel\\.json:1:\\d+: .*${cause.source}`));
  });
});
