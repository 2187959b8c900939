import { describe, expect, test } from 'vitest';
import { poll } from '../support/requests.js';
import { ddp, RED, solid, stage } from '../support/stage.js';

const TWELVE = { grid: { columns: 6, rows: 2 } };
const said = (rig) => rig.warnings.map(({ message, cure }) => `${message} ${cure}`);

/** `channels` of the wall's data, `width` to a universe, in packets of `slots`. */
function sendAs(rig, channels, width, slots) {
  for (let universe = 0; universe * width < channels; universe++) {
    const data = solid([9], Math.min(width, channels - universe * width));
    rig.artnet(universe, slots ? Uint8Array.from({ length: slots }, (_, at) => data[at] ?? 0) : data);
  }
  return rig.wait(200);
}

describe('the layout is named', () => {
  test.each([
    [TWELVE, 2304, 510, undefined, /one matrix, 510 channels.*modules layout.*patch.layout to raster in/],
    [TWELVE, 2304, 510, 512, /one matrix, 510 channels/],
    [TWELVE, 2304, 512, 512, /one matrix, 512 channels.*channelsPerUniverse to 512/],
    [TWELVE, 2304, 432, 512, /one matrix, 432 channels.*channelsPerUniverse to 432/],
    [TWELVE, 2304, 480, 512, /one matrix, 480 channels/],
    [{}, 768, 510, 512, /one matrix, 510 channels/],
    [{ ...TWELVE, patch: { layout: 'raster' } }, 2304, 512, 512, /channelsPerUniverse to 512/],
    [{ ...TWELVE, patch: { layout: 'raster' } }, 2304, 384, undefined, /2 modules to a universe.*layout to modules/],
    [{ ...TWELVE, patch: { layout: 'raster' } }, 2304, 384, 512, /2 modules to a universe/],
  ])('%j, sent %i channels, %i to a universe in %s slots', (keys, channels, width, slots, words) => {
    expect(said(sendAs(stage(keys), channels, width, slots))).toEqual([expect.stringMatching(words)]);
  });

  test.each([
    [TWELVE, 2304, 384, 512, []],
    [TWELVE, 3072, 512, 512, []],
    [{ ...TWELVE, patch: { layout: 'raster' } }, 2304, 510, 512, []],
    [TWELVE, 1920, 384, 512, ['missing-universes']],
  ])('but not for %j, sent %i channels, %i to a universe', (keys, channels, width, slots, codes) => {
    expect(sendAs(stage(keys), channels, width, slots).warnings.map(({ code }) => code)).toEqual(codes);
  });
});

describe('DDP', () => {
  const typed = (type, offset, data) => ddp(offset, data, true).fill(type, 2, 3);
  const listening = (input, keys) => stage({ input: { ddp: true, ...input }, ...keys });

  test.each([
    [3000, 0],
    [300, 0],
    [0, 3000],
  ])('from offset %i to a wall at %i is named, and the key mends it', (offset, ddpOffset) => {
    const send = (rig) => rig.receive('ddp', ddp(offset, solid(RED, 768), true), '10.0.0.8').wait(20);
    expect(said(send(listening({ ddpOffset })))).toEqual([
      expect.stringMatching(new RegExp(`10.0.0.8 starts at offset ${offset},.*input.ddpOffset to ${offset} `)),
    ]);
    const mended = send(listening({ ddpOffset: offset }));
    expect([mended.look, mended.warnings]).toEqual(['255,0,0', []]);
  });

  test.each([0x00, 0x01, 0x0b, 0x0d])('of type %i is RGB', (type) => {
    expect(
      listening()
        .receive('ddp', typed(type, 0, solid([1, 2, 3], 768)))
        .wait(20).look,
    ).toBe('1,2,3');
  });

  test('of 16 bits is converted, wherever its packets are cut', () => {
    const wide = solid([10, 99, 20, 99, 30, 99], 1536);
    const rig = listening().receive('ddp', ddp(0, wide.subarray(0, 701), false).fill(0x0c, 2, 3));
    expect(rig.receive('ddp', typed(0x0c, 701, wide.subarray(701))).wait(20).look).toBe('10,20,30');
    const deep = listening({}, { patch: { mode: 'rgb16' } });
    expect(deep.receive('ddp', typed(0x0c, 0, solid([10, 10, 20, 20, 30, 30], 1536))).wait(20).look).toBe('10,20,30');
  });

  test.each([
    [0x1b, 'RGBW pixels'],
    [0x13, 'HSL pixels'],
    [0x0e, '32-bit pixels'],
    [0x09, '1-bit pixels'],
  ])('of type %i is named, and not shown', (type, words) => {
    const rig = listening()
      .receive('ddp', typed(type, 0, solid(RED, 768)))
      .wait(20);
    expect([rig.look, said(rig)]).toEqual(['unsent', [expect.stringContaining(`DDP from 10.0.0.2 has ${words}`)]]);
  });
});

test.each([
  ['preview data', (rig) => rig.sacnWall(RED, { options: 0x80 })],
  ['priorities without levels', (rig) => rig.sacnWall([100], { startCode: 0xdd })],
  ['another start code', (rig) => rig.sacnWall(RED, { startCode: 0x17 })],
  ['some other protocol', (rig) => rig.receive('artnet', Buffer.from('hello, wall'))],
  ['sync without levels', (rig) => rig.artSync()],
  ['sync without levels', (rig) => rig.sacnSync(9)],
  ['polls without levels', (rig) => rig.receive('artnet', poll())],
  ['device ID 7', (rig) => rig.receive('ddp', ddp(0, solid(RED), true).fill(7, 3, 4))],
])('whatever arrives is named, never "nothing": %s', (words, send) => {
  const rig = send(stage({ input: { ddp: true } })).wait(100);
  expect(said(rig)).toEqual([expect.stringMatching(new RegExp(`from 10.0.0.2 has .*${words}`))]);
  expect(said(rig.wait(6000))).toEqual([expect.stringContaining('Nothing is arriving')]);
});

test.each([
  ["xLights' query for the configuration", 0x42, 250],
  ['a query for the status', 0x42, 251],
  ["another device's reply", 0x45, 250],
  ['new settings', 0x41, 250],
])('DDP that looks for devices or sets them up is no console: %s', (_, flags, id) => {
  const rig = stage({ input: { ddp: true } }).receive('ddp', Buffer.of(flags, 0, 0, id, 0, 0, 0, 0, 0, 0));
  expect(said(rig.wait(100)).join()).not.toContain('10.0.0.2');
});
