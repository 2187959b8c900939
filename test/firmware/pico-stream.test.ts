import { readFileSync } from 'node:fs';
import { encode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { VERSION } from '../../src/common/package.js';
import { repo, scratch } from '../support/files.js';
import { gridLevels } from '../support/literal.js';
import { privateComputer } from '../support/network.js';
import { cli } from '../support/processes.js';
import { hasQlcplus, startQlcplus } from '../support/qlcplus.js';
import { runBridge } from '../support/running.js';
import { knownPixel } from '../support/walls.js';
import { loadWall } from '../../src/profile/wall.js';
import { Pico } from './pico.js';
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

const REQUEST = { board: 'pico', input: 'stream', baud: 2_000_000 };
const RESET = { every: '300ms', off: '2ms', full: '3ms' };

/** A started Pico, and two pictures: their bytes for the line, and their pins. */
function bench(wall, { address = 1, options } = {}) {
  const image = imageOf(wall, REQUEST);
  const line = serialLine(wall, options);
  const levels = { a: randomLevels(wall, 'a'), b: randomLevels(wall, 'b') };
  const pins = { a: pinsOf(wall, levels.a, address, options), b: pinsOf(wall, levels.b, address, options) };
  return { image, pico: new Pico(image, { address }).run(1), bytes: (name) => line(levels[name]), levels, pins };
}

describe.skipIf(!hasArmCompiler)("the Pico's UF2 in rp2040js, on the stream (needs arm-none-eabi-gcc)", () => {
  const reversed = Array.from({ length: 64 }, (_, pixel) => 80 - pixel);
  const rewired = { m: 0, lowestOutput: 'd0', chain: ['yellow', 'cyan', 'magenta'], outputs: reversed };
  it.each([
    ['block order', { order: 'block' }, 240],
    ['spread order', { order: 'spread' }, 240],
    ['other wiring, at the highest rate', { pins: rewired }, 250],
    ['two chips for each layer of 10x10', { size: { width: 10, height: 10 } }, 125],
    ['one layer of 9x7', { size: { width: 9, height: 7 }, layers: [{ colour: 'grey' }], optics: {} }, 720],
  ])('has the pins of format=pins, on time, from what the commands make: %s', (_, keys, rate) => {
    const panel = { scheme: 'pwm', size: { width: 8, height: 8 }, volts: { drive: 26, limit: 28 }, rate, ...keys };
    const picture = (seed) => encode({ width: 24, height: 8, channels: 3, data: randomBytes(24 * 8 * 3, seed) });
    const path = scratch({
      'panel.json': JSON.stringify(panel),
      'wall.yaml': 'panel: panel.json\ngrid: { columns: 3, rows: 1 }',
      'a.png': picture('a'),
      'b.png': picture('b'),
    });
    const ewdBridge = (line) => expect(cli(line.split(' '), { cwd: path() })).toMatchObject({ status: 0 });
    ewdBridge('firmware wall.yaml --board pico --input stream --baud 2000000 --out pico.uf2');
    const pico = new Pico(readFileSync(path('pico.uf2')), { address: 2 }).run(5);
    expect(pico.mcu.uart[0].baudRate).toBe(2_000_000);

    const pins = {};
    for (const name of ['a', 'b']) {
      ewdBridge(`render wall.yaml ${name}.png --out ${name}?format=levels --out ${name}.pins?format=pins&module=2`);
      pins[name] = readFileSync(path(`${name}.pins`));
      pico.send(readFileSync(path(name))).run(2 + 2000 / rate);
    }
    expect(pico.chips.names(pins)).toEqual(['dark', 'a', 'b']);
    const { least, most, mean } = pico.chips.subframeNs();
    expect((mean * 256 * rate) / 1e9).toBeCloseTo(1, 3);
    expect(Math.round(most - least)).toBeLessThanOrEqual(8);
    expect(pico.chips.shortestStepNs).toBeGreaterThanOrEqual(125);
  });

  it('takes up a picture that arrives in mid-cycle at the start of the next', () => {
    const { pico, bytes, pins } = bench(wallWith({ rate: 20 }));
    pico.send(bytes('a')).runUntil(70).send(bytes('b')).runUntil(160);
    const [, a, b] = pico.chips.runs(pins);
    expect([a.name, a.subframes, b.name, Math.round(b.ms - a.ms)]).toEqual(['a', 256, 'b', 50]);
  });

  it('applies its own LUT to values from before the LUT', () => {
    const wall = wallWith({ rate: 20 });
    const { pico, bytes, pins, levels } = bench(wall, { options: { lut: false } });
    pico.send(bytes('a')).runUntil(110);
    expect(pico.chips.names({ a: pins.a, withoutLut: pinsOf(wall, levels.a, 1) })).toEqual(['dark', 'a']);
  });

  it.each(['block', 'spread'])('makes the resets between cycles, for lit pixels only, in %s order', (order) => {
    const { pico, bytes, pins } = bench(wallWith({ rate: 20, order, reset: RESET }), { address: 0 });
    const runs = pico.send(bytes('a')).runUntil(750).chips.runs(pins);
    expect(runs.map(({ name }) => name)).toEqual(['dark', 'a', 'dark', 'full a', 'a', 'dark', 'full a', 'a']);
    const subframeMs = 50 / 256;
    expect([runs[2].subframes, runs[3].subframes]).toEqual([2, 3].map((ms) => Math.round(ms / subframeMs)));
    expect(Math.abs(runs[5].ms - runs[2].ms - 300)).toBeLessThan(50);
  });

  it('falls to 0 V when hold runs out, and lights again with the next record', () => {
    const { pico, bytes, pins } = bench(wallWith({ rate: 5 }, { hold: '2s' }));
    const heardMs = pico.send(bytes('a')).ms;
    const runs = pico.runUntil(2450).send(bytes('a')).runUntil(2850).chips.runs(pins);
    expect(runs.map(({ name }) => name)).toEqual(['dark', 'a', 'dark', 'a']);
    expect(runs[2].ms - heardMs).toBeGreaterThanOrEqual(2000);
    expect(runs[2].ms - heardMs).toBeLessThan(2000 + 200);
  });

  it('follows its address switch within a second, and is dark until that module has data', () => {
    const wall = wallWith({ rate: 5 }, { grid: { columns: 16, rows: 11 } });
    const { pico, bytes, pins, levels } = bench(wall, { address: 1 });
    pico.send(bytes('a')).setAddress(170);
    pico.runUntil(1250).send(bytes('a')).runUntil(1850);
    const pictures = { first: pins.a, second: pinsOf(wall, levels.a, 170) };
    expect(pico.chips.names(pictures)).toEqual(['dark', 'first', 'dark', 'second']);
  });

  it('shows nothing of a damaged record, and finds the next good one', () => {
    const { pico, bytes, pins } = bench(wallWith({ rate: 20 }));
    pico.send(bytes('a'));
    const [flipped, badHeader, cut] = [bytes('b'), bytes('b'), bytes('b').subarray(0, 500)];
    flipped[300] ^= 1;
    badHeader[12] ^= 1;
    pico.send(Buffer.concat([flipped, randomBytes(999, 'noise'), badHeader, cut])).runUntil(160);
    expect(pico.chips.names(pins)).toEqual(['dark', 'a']);
    expect(pico.send(bytes('b')).runUntil(260).chips.names(pins)).toEqual(['dark', 'a', 'b']);
  });

  it('answers once a second when it is alone on its line, even with the wrong address', () => {
    const wall = wallWith({ rate: 2 }, { grid: { columns: 1, rows: 1 } });
    const { pico, bytes } = bench(wall, { address: 0 });
    pico.setAddress(7);
    const drive = serialLine(wall, { format: 'drive' })(randomLevels(wall, 'a'));
    pico.send(Buffer.concat([bytes('a'), Buffer.from('noise'), bytes('b'), drive])).runUntil(2010);
    const status = {
      addresses: [7],
      takesAnyAddress: false,
      firmware: `ewd-bridge pico ${VERSION}`,
      startedAfterFault: false,
      goodRecords: 5,
      damagedRecords: 1,
      unusableRecords: 1,
    };
    expect(statusesIn(pico.said)).toEqual([1, 2].map((uptimeSeconds) => ({ ...status, uptimeSeconds })));
  });

  it('stays silent on a shared line', () => {
    const { pico, bytes } = bench(wallWith({ rate: 2 }));
    expect(pico.send(bytes('a')).runUntil(1100).said).toEqual([]);
  });

  const HARD_FAULT = 3;
  const LOOP_FOR_EVER = 0xe7fe;
  function hang({ mcu }) {
    mcu.writeUint16(0x2003_0000, LOOP_FOR_EVER);
    Object.assign(mcu.core, { PC: 0x2003_0000, waiting: false });
  }
  it.each([
    ['a hard fault', ({ mcu }) => mcu.core.exceptionEntry(HARD_FAULT), true],
    ['a bus that stops', ({ mcu }) => mcu.dma.channels[0].abort(), true],
    ['a main loop that hangs', hang, false],
  ])('ends at 0 V after %s, starts again, and says so', (_, harm, isSafeAtOnce) => {
    const { image, pico, bytes, pins } = bench(wallWith({ rate: 5 }, { grid: { columns: 1, rows: 1 } }), {
      address: 0,
    });
    const opening = bytes('a');
    pico.send(opening).runUntil(210);
    expect([pico.chips.isDark, pico.isSupplyOn]).toEqual([false, true]);
    harm(pico);
    pico.run(600);
    expect(pico.hasWatchdogFired).toBe(true);
    if (isSafeAtOnce) expect([pico.chips.isDark, pico.isSupplyOn]).toEqual([true, false]);

    const again = new Pico(image, { after: pico }).run(1);
    expect(again.chips.names(pins)).toEqual(['dark']);
    expect(statusesIn(again.send(opening).runUntil(1010).said)).toMatchObject([{ startedAfterFault: true }]);
  });

  it.skipIf(!hasQlcplus)('shows the picture of real QLC+ (needs qlcplus)', async () => {
    const profile = repo('test/data/qlcplus-panel-wall.yaml');
    const computer = await privateComputer();
    await computer.peer();
    await startQlcplus(computer, repo('test/data/artnet-panel.qxw'));
    const bridge = await runBridge(computer, profile);
    const known = gridLevels(knownPixel);
    await bridge.shows(known);
    const stream = bridge.stream();

    const wall = loadWall(profile);
    const pico = new Pico(imageOf(wall, REQUEST), { address: 7 }).run(1).send(stream).run(10);
    const desk = pinsOf(wall, Uint8Array.from([...known.values()].flat()), 7);
    expect(pico.chips.names({ desk }).at(-1)).toBe('desk');
  });
});
