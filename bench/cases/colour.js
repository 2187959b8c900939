import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tuneRuntimeForShows } from '../../dist/cli/v8-flags.js';
import { parseWall } from '../../dist/index.js';
import { Engine } from '../../dist/engine/engine.js';
import { encodeArtDmx } from '../../dist/protocols/artnet.js';
import { writeCube } from '../support/cube.js';
import { atMost, folder, percentile } from '../support/processes.js';
import { seeded } from '../../test/support/random.js';

export const title = 'from the merged frame to levels, with every channel changing, and no sockets';

function wallOf(rows, { panel, ...keys } = {}) {
  writeFileSync(join(folder, 'colour-panel.json'), JSON.stringify({ extends: 'ewd-cmy', ...panel }));
  const shape = keys.modules ? {} : { grid: { columns: 128, rows } };
  return parseWall(JSON.stringify({ panel: 'colour-panel.json', ...shape, ...keys }), join(folder, 'colour.json'));
}

function cpuMs(action) {
  const before = process.cpuUsage();
  action();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** An engine, and a function that puts a new picture of noise in its frame. */
function rigOf(wall) {
  const engine = new Engine(wall, { startMs: 0, notify: () => undefined, onTick: () => undefined });
  const random = seeded(1);
  const noise = Uint8Array.from({ length: 1 << 16 }, () => random() * 256);
  const change = () => {
    for (const index of wall.universes.keys()) {
      const from = Math.floor(random() * (noise.length - 512));
      engine.receiver.frame.write(index, noise.subarray(from, from + 512));
    }
  };
  return { engine, change };
}

function microsecondsAModule(wall, rounds, prepare = () => undefined) {
  const { engine, change } = rigOf(wall);
  const times = Array.from({ length: rounds }, (_, round) => {
    change();
    prepare(engine, round);
    return cpuMs(() => engine.advance(engine.dueMs));
  });
  return (percentile(times, 0.5) * 1000) / wall.modules.length;
}

/** A desk that sends every pixel, and these values for the control fixture, over a still clip. */
function controlling(values) {
  return (engine, round) => {
    const { wall, compositor, dueMs } = engine;
    if (round === 0) compositor.clips.choose('operator', { width: 1, height: 1, rgb: Uint8Array.of(200, 100, 50) });
    for (const [index, number] of wall.universes.entries()) {
      const isControl = number === wall.patch.control.universe;
      const slots = isControl
        ? Uint8Array.from(values(round))
        : engine.receiver.frame.values.slice(512 * index, 512 * index + 512);
      engine.receive('artnet', encodeArtDmx({ universe: number - 1, slots }), '10.0.0.2', dueMs);
    }
  };
}

function reloadMs(wall) {
  const { engine, change } = rigOf(wall);
  change();
  engine.advance(0);
  // The bridge sends a frame between the two steps.
  const times = Array.from({ length: 5 }, () => structuredClone(wall)).flatMap((next) =>
    ['prepare', 'reload'].map((step) => {
      const startMs = performance.now();
      engine[step](next);
      return performance.now() - startMs;
    }),
  );
  return Math.max(...times);
}

export async function measure({ quick }) {
  tuneRuntimeForShows();
  writeCube(33);
  const rounds = quick ? 15 : 45;
  const turned = Array.from({ length: 8192 }, (_, address) => ({
    address,
    x: (address % 128) * 8,
    y: (address >> 7) * 8,
    rotate: 180,
  }));
  const cases = [
    ['8,192 modules', {}],
    ['with a master that moves', {}, (engine, round) => engine.master.set(254 - round)],
    [
      'with a tint that moves',
      { patch: { control: '4097/1' } },
      controlling((round) => [255, 1 + round, 0, 0, 0, 0, 0, 0]),
    ],
    [
      'with a mix that moves',
      { patch: { control: '4097/1' } },
      controlling((round) => [255, 0, 0, 0, 0, 0, 0, 1 + round]),
    ],
    ['with every module turned', { modules: turned }],
    ['as one raster', { patch: { layout: 'raster' } }],
    ['with a colourLut of 33 points a side', { panel: { colourLut: 'look.cube' } }],
    ['with dither', { panel: { dither: true } }],
    ['with both', { panel: { colourLut: 'look.cube', dither: true } }],
  ];
  return [
    ...cases.map(([measure, keys, prepare]) => ({
      measure,
      value: microsecondsAModule(wallOf(64, keys), rounds, prepare),
      unit: 'us of CPU a module',
    })),
    atMost(15, "the engine's longer step in a reload of 2,048 modules, longest of five", reloadMs(wallOf(16)), 'ms'),
  ];
}
