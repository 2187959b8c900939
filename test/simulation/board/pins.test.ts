import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { PinSampler } from '../../../src/simulation/board/pins.js';
import { formula3, Hv57708s, manualWiring, samplesIn } from '../../firmware/hv57708.js';
import { scratch } from '../../support/files.js';
import { cli, hasProgram } from '../../support/processes.js';
import { makeWall, PLAIN_PANEL } from '../../support/walls.js';
import { levelsFor, moduleOf, recorder, streamOf, wallOf } from './streams.js';

/** Chained HD66204s: a nibble is taken as CL2 falls, and the line latched as CL1 falls. Gives each output's subframes at VEE. */
function hd66204(samples, { m = 1, lines = [3, 2, 1, 0] } = {}) {
  const onSubframes = new Array(240).fill(0);
  let [register, before, latches] = [[], 0, 0];
  for (const sample of samples) {
    const falls = before & ~sample;
    if (falls & 0x10) register.push(...lines.map((line) => (sample >> line) & 1));
    if (falls & 0x20) {
      expect(register).toHaveLength(240);
      const selectsVee = sample >> 7 === 1 && ((sample >> 6) & 1) === m;
      for (const [output, bit] of register.entries()) onSubframes[output] += selectsVee ? bit : 0;
      [register, latches] = [[], latches + 1];
    }
    before = sample;
  }
  expect(latches).toBe(256);
  return onSubframes;
}

const formula4 = (level) => (level === 0 ? 0 : level + 1);

describe('pins', () => {
  it.each(['block', 'spread'])('give every pixel the duty of Formula 4, at all 256 levels, in %s order', (order) => {
    const wall = makeWall({ panel: { ...PLAIN_PANEL, order } });
    const levels = new Uint8Array(768).map((_, at) => at * 37);
    const stream = Buffer.concat(recorder(wall)(0, levels));
    for (const address of [0, 1, 2, 3]) {
      const [samples] = new PinSampler(address).push(stream);
      const own = moduleOf(wall, levels, address);
      const wanted = Array.from({ length: 240 }, (_, at) =>
        at % 80 < 64 ? formula4(own[(at % 80) * 3 + Math.floor(at / 80)]) : 0,
      );
      expect(samples).toHaveLength(256 * 122);
      expect(hd66204(samples)).toEqual(wanted);
    }
  });

  it("follow the panel's wiring keys", () => {
    const outputs = Array.from({ length: 64 }, (_, pixel) => 80 - pixel);
    const pins = { m: 0, lowestOutput: 'd0', chain: ['yellow', 'cyan', 'magenta'], outputs };
    const wall = makeWall({ panel: { ...PLAIN_PANEL, pins } });
    const duties = hd66204(new PinSampler().push(streamOf(wall, 1))[0], { m: 0, lines: [0, 1, 2, 3] });
    const own = moduleOf(wall, levelsFor(wall, 0), 0);
    expect([...own].map((_, at) => duties[[80, 160, 0][at % 3] + 79 - Math.floor(at / 3)])).toEqual(
      [...own].map(formula4),
    );
  });

  it('have a cycle for each change, none for repeats or resets, and are the same from levels records', () => {
    const wall = wallOf('pwm');
    const cycles = (format) => {
      const record = recorder(wall, { format });
      const ticks = [0, 0, 1, 1, 0].map((seed, tick) => record(tick, levelsFor(wall, seed), [0]));
      return new PinSampler()
        .cycles(Buffer.concat(ticks.flat()))
        .map(({ tick, samples }) => [tick, Buffer.from(samples).toString('hex')]);
    };
    expect(cycles('drive').map(([tick]) => tick)).toEqual([0, 2, 4]);
    expect(cycles('levels')).toEqual(cycles('drive'));
  });

  it('are refused where there is no such bus or module', () => {
    const large = makeWall({ panel: { ...PLAIN_PANEL, size: { width: 65, height: 64 } }, patch: { layout: 'raster' } });
    expect(() => new PinSampler().push(streamOf(wallOf('epd-grey'), 1))).toThrow(/scheme is epd-grey/);
    expect(() => new PinSampler().push(streamOf(large, 1))).toThrow(/up to 4096 pixels/);
    expect(() => new PinSampler(7).push(streamOf(makeWall(), 1))).toThrow(/no module 7.*0-3/);
  });

  it("follow Formula 3 on the HV57708's lanes, with one cycle for a tick of several records", () => {
    const modules = [0, 1, 4, 5, 6, 9].map((address, at) => ({ address, x: 8 * at, y: 0 }));
    const wall = makeWall({ panel: { ...PLAIN_PANEL, pins: { driver: 'hv57708' } }, modules });
    const cycles = new PinSampler().push(streamOf(wall, 2, { format: 'levels' }));
    const chips = new Hv57708s(manualWiring({ modules: 6 })).play(Buffer.concat(cycles));
    const runs = chips.runs({ a: formula3(levelsFor(wall, 0)), b: formula3(levelsFor(wall, 1)) });
    expect(runs).toMatchObject(['a', 'b'].map((name) => ({ name, subframes: 256 })));
  });

  it('divide a module of twelve HV57708s between two lanes', () => {
    const wall = makeWall({ panel: { ...PLAIN_PANEL, size: '16x16' }, patch: { layout: 'raster' } });
    const wiring = manualWiring({ modules: 2, pixels: 256 }).map(({ lane, position, output }) => ({
      lane: 2 * lane + Math.floor(position / 6),
      position: position % 6,
      output,
    }));
    const chips = new Hv57708s(wiring).play(new PinSampler(undefined, 'hv57708').push(streamOf(wall, 1))[0]);
    expect(chips.names({ a: formula3(levelsFor(wall, 0).subarray(0, 2 * 768)) })).toEqual(['a']);
  });

  it.skipIf(!hasProgram('sigrok-cli'))('of the HV57708 are read back by sigrok-cli (needs sigrok-cli)', () => {
    const stream = streamOf(makeWall(), 1);
    const path = scratch({ stream });
    const flags = ['--vcd', path('bus.vcd'), '--driver', 'hv57708', '--modules', '1-3'];
    expect(cli(['inspect', path('stream'), ...flags]).status).toBe(0);
    const sigrok = (...args) =>
      execFileSync('sigrok-cli', ['-I', 'vcd', '-i', path('bus.vcd'), ...args], { maxBuffer: 1 << 26 });
    const shown = sigrok('--show').toString();
    expect([...shown.matchAll(/^- (\w+): logic/gm)].map(([, name]) => name).join()).toMatch(
      /^D0,.*,D15,CLK,LE,POL,BL$/,
    );
    const read = sigrok('-O', 'binary').subarray(-3 * Number(/sample count: (\d+)/.exec(shown)[1]));
    const changes = (bytes) => samplesIn(bytes).filter((sample, at, all) => sample !== all[at - 1]);
    expect(changes(read).join() === changes(new PinSampler([1, 2, 3], 'hv57708').push(stream)[0]).join()).toBe(true);
  });

  it.skipIf(!hasProgram('sigrok-cli'))('are read back from the VCD by sigrok-cli (needs sigrok-cli)', () => {
    const stream = streamOf(makeWall(), 2);
    const path = scratch({ stream });
    expect(cli(['inspect', path('stream'), '--vcd', path('bus.vcd'), '--module', '1']).status).toBe(0);
    const sigrok = (...args) =>
      execFileSync('sigrok-cli', ['-I', 'vcd', '-i', path('bus.vcd'), ...args], { maxBuffer: 1 << 26 });
    const shown = sigrok('--show').toString();
    expect([...shown.matchAll(/^- (\w+): logic/gm)].map(([, name]) => name).join()).toBe(
      'D0,D1,D2,D3,CL2,CL1,M,DISPOFF',
    );
    const count = Number(/sample count: (\d+)/.exec(shown)[1]);
    expect(count / Number(/Samplerate: (\d+)/.exec(shown)[1])).toBeCloseTo(2 / 240, 5);
    const read = sigrok('-O', 'binary').subarray(-count);
    const changes = read.filter((sample, at) => sample !== read[at - 1]);
    expect(Buffer.compare(changes, Buffer.concat(new PinSampler(1).push(stream)))).toBe(0);
  });
});
