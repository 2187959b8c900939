import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readStream } from '../../src/stream/read-stream.js';
import { wallToDrive } from '../../src/runtime/options.js';
import { eventually } from '../support/processes.js';
import { PLAIN_PANEL } from '../support/walls.js';
import { hasSocat, PLACES } from './far-ends.js';
import { QUICK_PAPER, startShow, TcpBoard, wallFolder, WHITE } from './lasting/rig.js';

const ROW = {
  panel: { ...PLAIN_PANEL, reset: { every: '100ms', off: '2ms', full: '2ms' } },
  grid: { columns: 4, rows: 1 },
};

/** Module `n` of the wall is at level 10 (n + 1). */
function light(wall) {
  const show = startShow(wall);
  for (const universe of [0, 1])
    show.send([...Array(192).fill(universe * 20 + 10), ...Array(320).fill(universe * 20 + 20)], universe);
  return show;
}

describe('firstAddress', () => {
  for (const [kind, option] of [
    ['tcp', ''],
    ['tcp', '?format=levels&lut=off'],
    ['udp', ''],
    ['udp', '?format=drive'],
    ['fifo', ''],
    ['serial', ''],
    ['dmx', ''],
    ['artnet', ''],
    ['sacn', ''],
  ]) {
    it.skipIf(['serial', 'dmx'].includes(kind) && !hasSocat)(`numbers modules from 0 on ${kind}${option}`, async () => {
      const place = await PLACES[kind]();
      const end = await place.start();
      light(wallFolder()({ ...ROW, outputs: [{ to: place.to + option, modules: '1,3', firstAddress: 0 }] }));
      await eventually(() => end.levelsOf(0)?.[0] === 20 && end.levelsOf(1)?.[0] === 40);
      if (end.board)
        expect(end.board.descriptor.modules).toMatchObject([
          { address: 0, x: 8 },
          { address: 1, x: 24 },
        ]);
    });
  }

  it("moves a relay's modules along its channels and universes", async () => {
    const place = await PLACES.artnet();
    const end = await place.start();
    light(wallFolder()({ ...ROW, outputs: [{ to: place.to, modules: 2, firstAddress: 3 }] }));
    await eventually(() => end.levelsOf(1)?.[0] === 30);
    expect(new Set(end.packets.map(({ bytes }) => bytes[14]))).toEqual(new Set([41]));
  });

  it('numbers resets too, and keeps its count when --modules drives only a part', async () => {
    const load = wallFolder();
    light(
      wallToDrive(load({ ...ROW, outputs: [{ to: 'out.ewds', modules: '1-3', firstAddress: 50 }] }), { modules: '3' }),
    );
    const records = () => readStream(readFileSync(load.path('out.ewds'))).records.filter(({ kind }) => kind !== 3);
    await eventually(() => records().some(({ flags }) => flags & 2));
    expect(new Set(records().map(({ address }) => address))).toEqual(new Set([52]));
  });

  it('keeps the charge of e-paper apart on two boards that both count from 0', async () => {
    const boards = [new TcpBoard(), new TcpBoard()];
    const outputs = [];
    for (const [modules, board] of boards.entries())
      outputs.push({ to: await board.listen(), modules, firstAddress: 0 });
    startShow(wallFolder()({ panel: QUICK_PAPER, grid: { columns: 2, rows: 1 }, outputs })).send([WHITE, WHITE, 0, 0]);
    await eventually(() => boards.every(({ updates }) => updates[0]?.address === 0));
    expect(boards.map(({ most }) => most)).toEqual([1, 0]);
  });

  it.each([
    [[{ to: 'dmx:/dev/ttyUSB0', modules: '0-1', firstAddress: 1 }], /holds addresses 0 and 1, not 1-2/],
    [[0, 1].map((modules) => ({ to: 'udp://192.0.2.1:1', modules, firstAddress: 0 })), /write over an earlier output/],
  ])('is refused where it cannot work: %j', (outputs, message) =>
    expect(() => wallFolder()({ ...ROW, outputs })).toThrow(message),
  );
});
