import { readFileSync } from 'node:fs';
import { encode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { loadWall } from '../../src/profile/wall.js';
import { recorder } from '../simulation/board/streams.js';
import { repo, scratch } from '../support/files.js';
import { gridLevels, lastLevels } from '../support/literal.js';
import { privateComputer } from '../support/network.js';
import { cli } from '../support/processes.js';
import { hasQlcplus, startQlcplus } from '../support/qlcplus.js';
import { runBridge } from '../support/running.js';
import { knownPixel, makeWall, PLAIN_PANEL } from '../support/walls.js';
import { formula3, Hv57708s, manualWiring, samplesIn } from './hv57708.js';
import {
  hasArmCompiler,
  imageOf,
  pinsOf,
  randomBytes,
  randomLevels,
  serialLine,
  statusesIn,
  wallWith,
} from './images-and-streams.js';
import { Pico } from './pico.js';

const REQUEST = { board: 'pico', input: 'stream', driver: 'hv57708', baud: 3_000_000 };
const EIGHT = { grid: { columns: 4, rows: 2 } };
const started = (image, chips = new Hv57708s(manualWiring()), after = undefined) =>
  new Pico(image, { hv57708s: chips, after }).run(2);
const changesOf = (states) => states.filter((state, at) => state !== states[at - 1]).join();

describe.skipIf(!hasArmCompiler)('HV57708 drivers on a Pico in rp2040js (needs arm-none-eabi-gcc)', () => {
  const outputs = Array.from({ length: 64 }, (_, pixel) => ((pixel * 5) % 64) + 1);
  const rewired = { pins: { pol: 1, dir: 0, chain: ['yellow', 'cyan', 'magenta'], outputs } };
  it.each([
    ['eight 8x8 modules', {}, [2, 9], {}, {}],
    ['four 10x10 modules', { size: '10x10' }, [0, 3], { pixels: 100 }, {}],
    ['five modules wired otherwise', rewired, [1, 5], { chain: [2, 0, 1], outputs }, { dir: 0, isCommonHigh: false }],
  ])('follow Formula 3 at 240 Hz on every lane, as format=pins has it: %s', (_, keys, [first, last], wired, tied) => {
    const picture = (seed) => encode({ width: 40, height: 16, channels: 3, data: randomBytes(40 * 16 * 3, seed) });
    const path = scratch({
      'panel.json': JSON.stringify({ extends: 'ewd-cmy', reset: false, ...keys }),
      'wall.yaml': 'panel: panel.json\ngrid: { columns: 5, rows: 2 }',
      'a.png': picture('a'),
      'b.png': picture('b'),
    });
    const ewdBridge = (line) => expect(cli(line.split(' '), { cwd: path() })).toMatchObject({ status: 0 });
    const [range, modules] = [`${first}-${last}`, last - first + 1];
    ewdBridge(
      `firmware wall.yaml --board pico --input stream --driver hv57708 --modules ${range} --baud 3000000 --out a.uf2`,
    );
    const chips = new Hv57708s(manualWiring({ modules, ...wired }), tied);
    const pico = started(readFileSync(path('a.uf2')), chips);

    const cycles = {};
    for (const name of ['a', 'b']) {
      const toPins = `${name}.pins?format=pins&driver=hv57708&modules=${range}`;
      ewdBridge(`render wall.yaml ${name}.png --out ${name}?format=levels --out ${toPins}`);
      const levels = lastLevels(readFileSync(path(name)));
      cycles[name] = formula3(Array.from({ length: modules }, (_, at) => levels.get(first + at)).flat());
      pico.send(readFileSync(path(name)), { atOnce: 16 });
    }
    chips.states = [];
    pico.run(12);
    // A run is whole cycles in which every module has the same picture.
    expect(chips.names(cycles)).toEqual(['dark', 'a', 'b']);
    const pins = samplesIn(readFileSync(path('b.pins')));
    expect(pins).toHaveLength(256 * 194);
    expect(changesOf(chips.states).includes(changesOf(pins))).toBe(true);
    const { least, most, mean } = chips.subframeNs();
    expect((mean * 256 * 240) / 1e9).toBeCloseTo(1, 3);
    expect(Math.round(most - least)).toBeLessThanOrEqual(8);
    expect(Math.min(chips.shortestStepNs, chips.shortestSetUpNs)).toBeGreaterThanOrEqual(62);
  });

  it.for(['block', 'spread'])(
    'keep up with 60 pictures a second on a full line, in %s order',
    async (order, { annotate }) => {
      const wall = wallWith({ order }, { grid: { columns: 6, rows: 4 } });
      const modules = [8, 9, 10, 11, 12, 13, 14, 15];
      const pico = started(imageOf(wall, { ...REQUEST, modules }));
      const [line, cycles] = [serialLine(wall), {}];
      // The descriptor goes with the first picture, and is left out.
      line(randomLevels(wall, 0));
      pico.busyCycles = 0;
      for (const [index, name] of ['a', 'b', 'c'].entries()) {
        const levels = randomLevels(wall, name);
        const model = new Hv57708s(manualWiring()).play(pinsOf(wall, levels, modules, {}, 'hv57708'));
        cycles[name] = Buffer.from(model.subframes.map(({ samples }) => samples).join(''), 'latin1');
        pico.send(line(levels), { atOnce: 16 }).runUntil(2 + ((index + 1) * 1000) / 60);
        if (index === 0) pico.busyCycles = 0;
      }
      await annotate(`${order}: ${Math.round((100 * pico.busyCycles) / (125e6 / 30))}% busy`);
      expect(pico.run(22).chips.names(cycles)).toEqual(['dark', 'a', 'b', 'c']);
    },
  );

  it('reset only lit pixels, and fall to 0 V one module at a time as each hold runs out', () => {
    const wall = wallWith({ rate: 4, reset: { every: '1500ms', off: '2ms', full: '3ms' } }, { ...EIGHT, hold: '2s' });
    const pico = started(imageOf(wall, REQUEST));
    const levels = randomLevels(wall, 'a');
    pico.send(serialLine(wall)(levels), { atOnce: 16 }).runUntil(800);
    pico.send(serialLine(wall, { addresses: [5] })(levels), { atOnce: 16 }).runUntil(3300);
    const fifth = levels.map((level, at) => (Math.floor(at / 192) === 5 ? level : 0));
    const runs = pico.chips.runs({ all: formula3(levels), fifth: formula3(fifth) });
    expect(runs.map(({ name }) => name)).toEqual(['dark', 'all', 'dark', 'full all', 'all', 'fifth', 'dark']);
    expect([runs[2].subframes, runs[3].subframes]).toEqual([2, 3]);
    expect([runs[5].ms, runs[6].ms].map((ms) => Math.floor(ms / 250) * 250)).toEqual([2250, 3000]);
  });

  it("show a tick of two records in one cycle, each module by its own LUT, at its line's addresses", () => {
    const modules = [3, 4, 9].map((address, at) => ({ address, x: 8 * at, y: 0 }));
    const halved = ['cyan', 'magenta', 'yellow'].map((colour) => ({
      colour,
      lut: Array.from({ length: 64 }, (_, at) => 2 * at),
    }));
    const files = { 'own.json': JSON.stringify({ ...PLAIN_PANEL, rate: 20, layers: halved }) };
    modules[2].panel = 'own.json';
    const wall = makeWall({ panel: { ...PLAIN_PANEL, rate: 20 }, modules }, files);
    const pico = started(imageOf(wall, REQUEST), new Hv57708s(manualWiring({ modules: 3 })));
    const values = Uint8Array.from(randomLevels(wall, 'a'), (value) => (value & 1) * 255);
    const [descriptor, pair, last] = recorder(wall, { format: 'levels', lut: false })(0, values);
    pico
      .send(Buffer.concat([descriptor, pair]))
      .runUntil(120)
      .send(last)
      .runUntil(210);
    const levels = values.map((value, at) => (at < 384 ? value : value && 126));
    expect(pico.chips.names({ a: formula3(levels) })).toEqual(['dark', 'a']);
  });

  it.each([
    ['a hard fault', ({ mcu }) => mcu.core.exceptionEntry(3)],
    ['a bus that stops', ({ mcu }) => mcu.dma.channels[0].abort()],
  ])('are latched to 0 V before the supply comes on, and after %s', (_, harm) => {
    const wall = wallWith({ rate: 5 }, EIGHT);
    const [image, bytes] = [imageOf(wall, REQUEST), serialLine(wall)(randomLevels(wall, 'a'))];
    const pico = started(image).send(bytes, { atOnce: 16 }).runUntil(210);
    expect([pico.wasDarkAtSupplyOn, pico.chips.isDark, pico.isSupplyOn]).toEqual([true, false, true]);
    harm(pico);
    pico.run(600);
    expect([pico.hasWatchdogFired, pico.chips.isDark, pico.isSupplyOn]).toEqual([true, true, false]);
    const again = started(image, undefined, pico).send(bytes, { atOnce: 16 }).runUntil(1010);
    expect(statusesIn(again.said)).toMatchObject([{ startedAfterFault: true, addresses: [0, 1, 2, 3, 4, 5, 6, 7] }]);
    expect(again.driven).toEqual([]);
  });

  it.skipIf(!hasQlcplus)('show eight different modules from real QLC+, bit for bit (needs qlcplus)', async () => {
    const profile = repo('test/data/qlcplus-panel-wall.yaml');
    const computer = await privateComputer();
    await computer.peer();
    await startQlcplus(computer, repo('test/data/artnet-panel.qxw'));
    const bridge = await runBridge(computer, profile);
    const known = gridLevels(knownPixel);
    await bridge.shows(known);

    const wall = loadWall(profile);
    const own = [...known.values()].slice(0, 8);
    expect([new Set(own.map(String)).size, wall.panel.rate]).toEqual([8, 240]);
    const pico = started(imageOf(wall, REQUEST)).send(bridge.stream(), { atOnce: 16 }).run(13);
    expect(pico.chips.names({ desk: formula3(own.flat()) }).at(-1)).toBe('desk');
  });
});
