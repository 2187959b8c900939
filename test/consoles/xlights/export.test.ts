import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exportWall } from '../../../src/consoles/formats.js';
import { makeWall, PLAIN_PANEL } from '../../support/walls.js';
import { forRandomWalls, onTheWire } from '../sample-walls.js';
import { bytesByPlace, ddp, importModel, importShowOf } from './show-files.js';

const DDP_ONLY = { artnet: false, sacn: false };
const cellsOf = ({ files }) => /CustomModel="([^"]*)"/.exec(Buffer.from(files[0].data).toString())[1];

function exported(wall) {
  fc.pre(!/^(cmy|rgb16)/.test(wall.patch.mode));
  try {
    return exportWall(wall, 'xlights');
  } catch (error) {
    expect(error.message).toContain('between nodes');
    return fc.pre(false);
  }
}

/** The byte that xLights sends for each place, when it is set up as the steps say. */
function sentByDdp(result, perPixel) {
  const start = /to channel (\d+)/.exec(result.steps.at(-1))[1] - 1;
  const rows = cellsOf(result).split(';');
  return Object.fromEntries(
    rows.flatMap((row, y) =>
      row.split(',').flatMap((node, x) => (node ? [[`${x},${y}`, start + (node - 1) * perPixel]] : [])),
    ),
  );
}

test('export and then import gives the same patch', () => {
  forRandomWalls(120, (wall) => {
    const imported = importModel(exported(wall).files[0].data, { panel: wall.files[1] }).wall;
    for (const protocol of ['artnet', 'sacn']) {
      if (wall.patch[protocol] === false) expect(imported.patch[protocol]).toBe(false);
      else expect(onTheWire(imported, protocol)).toEqual(onTheWire(wall, protocol));
    }
    expect(imported.patch.mode).toBe(wall.patch.mode);
    if (wall.channelsPerPixel > 1) expect(imported.patch.colourOrder).toBe(wall.patch.colourOrder);
  });
});

test("a DDP-only wall of any layout is exported in DDP's order, and imports to the same bytes", () => {
  let count = 0;
  forRandomWalls(100, (random) => {
    const { mode, layout, channel, snake } = random.patch;
    const wall = makeWall({
      panel: random.files[1],
      modules: random.modules.map(({ address, x, y, rotate, flip }) => ({ address, x, y, rotate, flip })),
      patch: { mode, channel, ...(layout !== 'map' && { layout }), snake, ...DDP_ONLY },
      input: { ddp: true, ddpOffset: (count++ % 2) * 3001 },
    });
    const result = exported(wall);
    const bytes = bytesByPlace(wall);
    expect(sentByDdp(result, wall.channelsPerPixel)).toEqual(bytes);
    expect(result.steps[0]).toContain(`DDP and ${Math.max(...Object.values(bytes)) + wall.channelsPerPixel} channels`);
    expect(bytesByPlace(importModel(result.files[0].data, { panel: random.files[1] }).wall)).toEqual(bytes);
  });
});

test('a DDP-only wall that starts at channel 10 has steps for one DDP controller, and works in a show', () => {
  const wall = makeWall({ patch: { channel: 10, ...DDP_ONLY }, input: { ddp: true } });
  const result = exportWall(wall, 'xlights');
  expect(result.steps.join(' ')).toMatch(/DDP and 768 channels.*Keep Channel Numbers off.*to channel 1 of/);
  expect(result.steps.join(' ')).not.toContain('universe');
  const inShow = `<model name="Wall" DisplayAs="Custom" StartChannel="!Bridge:1" CustomModel="${cellsOf(result)}"/>`;
  const imported = importShowOf(inShow, ddp('Bridge', 768, 0)).wall;
  expect([bytesByPlace(imported), imported.patch.order]).toEqual([bytesByPlace(wall), 'position']);
});

test('a model for universes warns where DDP and sequences would differ', () => {
  const warningsOf = (keys) => exportWall(makeWall(keys), 'xlights').warnings.join(' ');
  expect(warningsOf({ patch: { channel: 10 } })).toContain('at channel 1, not 10');
  expect(warningsOf({ patch: { channel: 10 }, input: { ddpOffset: 9 } })).toBe('');
  const modules = [0, 1].map((address) => ({ address, x: address * 8, y: 0, channel: 1 + address * 300 }));
  expect(warningsOf({ modules })).toContain('suits only universes');
});

test("the master's own universe is no part of the model", () => {
  const modules = [{ address: 0, x: 0, y: 0, universe: 2 }];
  const { steps } = exportWall(makeWall({ modules, patch: { master: { universe: 1, channel: 1 } } }), 'xlights');
  expect(steps.join(' ')).toMatch(/1 universe of 192 .*sACN 2\..*to channel 1 of/);
});

test('a model exported with version 1 of the note keeps its patch', () => {
  const { wall } = importModel(readFileSync(new URL('note-v1.xmodel', import.meta.url)));
  expect(wall.patch).toMatchObject({ layout: 'modules', order: 'position', channel: 10, artnet: 16, sacn: false });
});

test('a map lets a pixel span universes only with channelsPerUniverse: 512, and still finds overlaps', () => {
  const load = (second, keys) =>
    makeWall(
      {
        panel: { ...PLAIN_PANEL, size: { width: 1, height: 1 } },
        grid: { columns: 2, rows: 1 },
        patch: { layout: 'map', map: 'm.csv', ...keys },
      },
      { 'm.csv': `x,y,universe,channel\n0,0,1,512\n1,0,2,${second}` },
    );
  expect(load(3, { channelsPerUniverse: 512 }).universes).toEqual([1, 2]);
  expect(() => load(2, { channelsPerUniverse: 512 })).toThrow(/overlap/);
  expect(() => load(3)).toThrow(/from 1 to 510/);
});
