import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inputStatus } from '../../src/engine/status/input-status.js';
import { tracePixel } from '../../src/engine/status/trace.js';
import { parseWall } from '../../src/profile/wall.js';
import { selectModules } from '../../src/wall/compile.js';
import { encodePicture } from '../../src/wall/encode.js';
import { fseq, png, saved, startPlaying } from '../support/media.js';
import { BLUE, ddp, RED, solid, stage } from '../support/stage.js';
import { knownPixel, makeWall, paint } from '../support/walls.js';
import { seenAt } from './seen.js';

const MODULES = [
  { address: 2, x: 0, y: 0, rotate: 90 },
  { address: 0, x: 11, y: 0, flip: true },
  { address: 1, x: 3, y: 9, rotate: 180 },
];
const [WIDTH, HEIGHT] = [19, 17];
const PLACES = MODULES.flatMap(({ x, y }) => Array.from({ length: 64 }, (_, at) => [x + (at % 8), y + (at >> 3)]));
const expectPicture = (rig, colourAt, places = PLACES) =>
  expect(places.map(([x, y]) => seenAt(rig, x, y)).join(' ')).toBe(places.map(([x, y]) => colourAt(x, y)).join(' '));
const PICTURE = paint(WIDTH, HEIGHT).rgb;
function sendDdp(rig, offset = 0) {
  for (let at = 0; at < PICTURE.length; at += 400)
    rig.receive('ddp', ddp(offset + at, PICTURE.subarray(at, at + 400), at + 400 >= PICTURE.length));
}

describe('patch.control', () => {
  const refusal = (patch) => () => parseWall(`panel: ewd-cmy\ngrid: 6x2\npatch: { ${patch} }`);
  test.each(['7/10', '7.10', '"7:10"', '{ universe: 7, channel: 10 }'])('may be written %s', (written) => {
    expect(refusal(`control: ${written}`)().patch.control).toEqual({ universe: 7, channel: 10 });
  });

  test.each([
    ['control: 1/1', /drives a pixel of module 0.*universe: 6, channel: 385.*layout: none/],
    ['control: 2/1, layout: raster, channel: 505', /drives a pixel/],
    ['control: 7/506', /1 to 505/],
    ['control: 7/1, master: 7/8', /master's channel is one of the control fixture's 8/],
    ['scale: 4', /only with "layout: raster"/],
    ['layout: none, channel: 9', /no use/],
    ['layout: none, control: 1/1, artnet: false, sacn: false', /needs Art-Net or sACN/],
  ])('%s is refused', (patch, message) => expect(refusal(patch)).toThrow(message));
});

test('with patch.scale, each pixel of the desk, and of DDP, covers a square of the wall', () => {
  fc.assert(
    fc.property(fc.integer({ min: 2, max: 20 }), fc.boolean(), fc.boolean(), (scale, snake, isDdp) => {
      const rig = stage({ modules: MODULES, patch: { layout: 'raster', scale, snake }, input: { ddp: true } });
      const [columns, rows] = [WIDTH, HEIGHT].map((length) => Math.ceil(length / scale));
      const { rgb } = paint(columns, rows, (x, y) => knownPixel(snake && y % 2 ? columns - 1 - x : x, y));
      rig.repeat(100, 25, () => (isDdp ? rig.receive('ddp', ddp(0, rgb, true)) : rig.sacn(1, rgb)));
      expectPicture(rig, (x, y) => knownPixel(Math.floor(x / scale), Math.floor(y / scale)));
      expect([rig.wall.universes, rig.warnings]).toEqual([[1], []]);
    }),
    { numRuns: 12 },
  );
});

test('what is sent for a picture at a scale is the mean of each square, with the control fixture at rest', () => {
  const wall = makeWall({ grid: '1x1', patch: { layout: 'raster', scale: 4, control: '1/13' } });
  const slots = encodePicture(
    wall,
    paint(8, 8, (x, y) => [x % 2 ? 200 : 0, 10 * x, 10 * y]),
  );
  expect([...slots.subarray(0, 20)].join()).toBe('100,15,15,100,55,15,100,15,55,100,55,55,255,0,0,0,0,0,0,0');
});

const PATCHES = [
  {},
  { layout: 'raster', snake: true, channel: 9, control: '1/1' },
  { mode: 'cmy16', colourOrder: 'brg' },
  { mode: 'grey', layout: 'stream' },
  { layout: 'raster', scale: 4 },
  { layout: 'none', control: '1/1' },
  { layout: 'none' },
];
describe.each(PATCHES)('input.ddpLayout: raster, with the patch %j,', (patch) => {
  const plain = (input) => stage({ modules: MODULES, patch, input: { ddp: true, ddpLayout: 'raster', ...input } });

  test.each(['hold', 'blank'])('shows a plain picture, through a reload, and follows onLoss: %s', (onLoss) => {
    const rig = plain({ onLoss, ddpOffset: 30 });
    rig.repeat(200, 25, () => sendDdp(rig, 30)).engine.reload(rig.wall);
    expectPicture(rig, knownPixel);
    const { universes, sources } = inputStatus(rig.engine, rig.now);
    expect([universes.map(({ universe }) => universe), sources[0].active]).toEqual([rig.wall.universes, true]);
    expect(rig.warnings).toEqual([]);
    expectPicture(rig.wait(4000), onLoss === 'hold' ? knownPixel : () => [0, 0, 0]);
  });

  test('shows its part on a bridge that drives only some modules', () => {
    const rig = plain();
    rig.engine.reload(selectModules(rig.wall, (address) => address === 1));
    expectPicture(
      rig.repeat(200, 25, () => sendDdp(rig)),
      knownPixel,
      PLACES.slice(128),
    );
  });

  test('plays a sequence as a plain picture too', () => {
    expectPicture(startPlaying(plain(), saved(fseq([Buffer.from(PICTURE)], { stepMs: 50 }))).wait(100), knownPixel);
  });
});

test("a desk's coarse pixels cover DDP's picture, and the later of the two is the look that is held", () => {
  const rig = stage({ patch: { layout: 'raster', scale: 4 }, input: { ddp: true, ddpLayout: 'raster' } });
  const [desk, mapper] = [() => rig.sacn(1, solid(RED, 48)), () => rig.receive('ddp', ddp(0, solid(BLUE, 768), true))];
  for (const senders of [[mapper], [mapper, desk], [desk], [], [mapper], []])
    rig.repeat(3000, 100, () => senders.forEach((send) => send()));
  expect(rig.looks).toEqual(['0,0,255', '255,0,0', '0,0,255']);
});

test.each([{ layout: 'none' }, { layout: 'raster', scale: 4 }])('a picture plays in full detail with %j', (patch) => {
  const rig = startPlaying(stage({ modules: MODULES, patch }), saved(png(WIDTH, HEIGHT, knownPixel)));
  expectPicture(rig.wait(100), knownPixel);
});

test('with layout: none no channel is a pixel, and the warnings speak of the control fixture alone', () => {
  const rig = stage({ patch: { layout: 'none', control: '1/1' } }).wait(6000);
  expect(rig.warnings).toMatchObject([{ code: 'no-data', message: expect.stringContaining('Art-Net universe 0 or') }]);
  expect(rig.repeat(1000, 100, () => rig.artnet(1, solid(RED))).warnings).toMatchObject([{ code: 'wrong-universe' }]);
  rig.repeat(6000, 100, () =>
    rig.artnet(
      0,
      Uint8Array.from({ length: 512 }, (_, at) => (at === 4 ? 0 : 200)),
    ),
  );
  expect([rig.look, rig.warnings, tracePixel(rig.engine, 0, 0).channels]).toEqual(['unsent', [], []]);
  expect(stage({ patch: { layout: 'none' } }).wait(6000).warnings).toEqual([]);
});
