import { expect, test } from 'vitest';
import { parseWall } from '../../src/profile/wall.js';
import { readdressText, relabelText } from '../../src/store/addresses.js';
import { rdmRequest, todRequest } from '../support/requests.js';
import { RED, solid, stage } from '../support/stage.js';

const [GET, SET] = [0x20, 0x30];
const ask = (rig, request) => rig.receive('artnet', request).wait(0).sent.splice(0)[0].packet;
const uidsOn = (rig, universe) => {
  const table = ask(rig, todRequest(universe));
  return Array.from({ length: table[27] }, (_, n) => [...table.subarray(28 + 6 * n, 34 + 6 * n)]);
};
function answer(rig, ...request) {
  const frame = ask(rig, rdmRequest(0, uidsOn(rig, 0).at(-1), ...request)).subarray(24);
  return frame[15] === 2 ? `NACK ${frame.readUInt16BE(23)}` : frame.subarray(23, -2);
}
const AFTER_PIXELS = { grid: '2x1', patch: { control: '1/401' }, input: { readdress: true } };

test.each([
  ['modules', 3],
  ['raster', 1],
  ['none', 1],
])('a desk finds the control fixture in the %s layout, and is told its channels', (layout, count) => {
  const rig = stage({ ...AFTER_PIXELS, patch: { control: '1/401', layout } });
  expect(new Set(uidsOn(rig, 0).map(String)).size).toBe(count);
  const info = answer(rig, GET, 0x0060);
  expect([info.readUInt16BE(10), info.readUInt16BE(14)]).toEqual([8, 401]);
  expect(String(answer(rig, GET, 0x0121, [0, 4]).subarray(2))).toBe('Clip');
  expect(answer(rig, GET, 0x0121, [0, 8])).toBe('NACK 6');
  expect([...answer(rig, GET, 0x0122)].filter((_, at) => at % 3 === 2)).toEqual([255, 0, 0, 0, 0, 0, 0, 0]);
});

test('it moves, twice, and dims from its new channel; it may not run past 512, or move without leave', () => {
  const rig = stage(AFTER_PIXELS);
  for (const [channel, level] of [
    [505, 51],
    [385, 102],
  ]) {
    answer(rig, SET, 0x00f0, [channel >> 8, channel & 255]);
    const slots = new Uint8Array(512);
    slots.set(solid(RED));
    slots[channel - 1] = level;
    expect(rig.repeat(200, 25, () => rig.artnet(0, slots)).look).toBe(`${level},0,0`);
  }
  expect(answer(rig, SET, 0x00f0, [1, 250])).toBe('NACK 6');
  expect(answer(stage({ ...AFTER_PIXELS, input: {} }), SET, 0x00f0, [1, 150])).toBe('NACK 4');
});

test('it identifies itself with the whole wall, through a reload, until it is told to stop', () => {
  const rig = stage({ patch: { layout: 'none', control: '1/1' } });
  answer(rig, SET, 0x1000, [1]);
  rig.engine.reload(rig.wall);
  expect([rig.wait(500).look, ...answer(rig, GET, 0x1000)]).toEqual(['255,255,255', 1]);
  answer(rig, SET, 0x1000, [0]);
  expect(rig.wait(2000).look).toBe('0,0,0');
});

test('its address and label are saved, and the rest of the profile stays as it was written', () => {
  const [file, text] = ['wall.yaml', 'panel: ewd-cmy\ngrid: 6x2 # wide\npatch:\n  control: 7/1 # the desk\n'];
  const moved = readdressText({ file, text }, new Map([[-1, 101]]));
  const named = relabelText({ file, text: moved }, new Map([[-1, 'Bühne']]));
  expect(parseWall(named).patch.control).toEqual({ universe: 7, channel: 101, label: 'Bühne' });
  expect(named).toMatch(/grid: 6x2 # wide[^]*# the desk/);
});
