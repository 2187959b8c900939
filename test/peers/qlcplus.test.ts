import { describe, expect, test } from 'vitest';
import { readStream } from '../../src/index.js';
import { repo, scratch } from '../support/files.js';
import { gridLevels, literalPlanes } from '../support/literal.js';
import { privateComputer } from '../support/network.js';
import { hasQlcplus, startQlcplus } from '../support/qlcplus.js';
import { runBridge } from '../support/running.js';
import { knownPixel } from '../support/walls.js';

const workspace = (protocol) => repo(`test/data/${protocol}-panel.qxw`);

describe.skipIf(!hasQlcplus)('real QLC+', () => {
  test.each([
    ['artnet', 'QLC+'],
    ['artnet', 'the bridge'],
    ['sacn', 'QLC+'],
    ['sacn', 'the bridge'],
  ])('shows the known picture over %s, byte for byte, when %s starts first', async (protocol, first) => {
    const computer = await privateComputer();
    await computer.peer();
    if (first === 'QLC+') await startQlcplus(computer, workspace(protocol));
    const bridge = await runBridge(
      computer,
      repo('test/data/qlcplus-panel-wall.yaml'),
      first === 'QLC+' ? [] : ['--demo'],
      'drive',
    );
    if (first !== 'QLC+') await startQlcplus(computer, workspace(protocol));
    const expected = gridLevels(knownPixel);
    await bridge.shows(expected);
    const { payload, address, count } = readStream(bridge.stream()).records.at(-1);
    const planes = [...expected.values()]
      .slice(address, address + count)
      .map((levels) => literalPlanes(levels, 8, 8, 3));
    expect(Buffer.concat(planes).equals(payload)).toBe(true);
  });

  const luma = ([red, green, blue]) => Math.floor((299 * red + 587 * green + 114 * blue + 500) / 1000);
  const nearestInk = (colour) => {
    const distances = [
      [0, 0, 0],
      [255, 255, 255],
      [255, 0, 0],
    ].map((ink) => Math.hypot(...ink.map((value, k) => value - colour[k])));
    return distances.indexOf(Math.min(...distances));
  };
  const ramp = Array.from({ length: 256 }, (_, value) => Math.min(126, value >> 1));
  test.each([
    ['ewd-grey-127', { layers: [{ colour: 'grey', lut: ramp }] }, (colour) => ramp[luma(colour)]],
    ['epd-grey-16', {}, (colour) => luma(colour) >> 4],
    ['epd-three-colour', {}, nearestInk],
  ])('drives a wall of %s', async (name, keys, levelOf) => {
    const computer = await privateComputer();
    await computer.peer();
    const path = scratch({
      'panel.json': JSON.stringify({ extends: name, size: { width: 8, height: 8 }, ...keys }),
      'wall.yaml':
        'panel: panel.json\ngrid: { columns: 6, rows: 2 }\npatch: { layout: raster, channelsPerUniverse: 432 }',
    });
    await startQlcplus(computer, workspace('artnet'));
    const bridge = await runBridge(computer, path('wall.yaml'), [], 'drive');
    await bridge.shows(gridLevels((x, y) => [levelOf(knownPixel(x, y))]));
  });
});
