import { execFileSync, spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { C_WARNINGS } from '../../src/firmware/build.js';
import { configHeader } from '../../src/firmware/config.js';
import { planFirmware } from '../../src/firmware/plan.js';
import { coreSources } from '../../src/firmware/sources.js';
import { Flag, readHeader } from '../../src/stream/record.js';
import { RecordWriter } from '../../src/stream/writer.js';
import { VirtualBoard } from '../../src/simulation/board/virtual-board.js';
import { recorder } from '../simulation/board/streams.js';
import { repo, scratch } from '../support/files.js';
import { hasProgram } from '../support/processes.js';
import { randomBytes, randomLevels, serialLine, statusesIn, wallWith } from './images-and-streams.js';

const SANITIZERS = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all', '-O1'];
const hasSanitizers = hasProgram('cc') && spawnSync('cc', ['-print-file-name=libasan.so']).stdout.includes('/');
/** A board's clock wraps after 49 days. Here that is in the first second. */
const START_MS = 2 ** 32 - 700;
const DARK = '00'.repeat(192);
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const receive = (symbols) => `r ${symbols.length} ${Array.from(symbols, (symbol) => symbol.toString(16)).join(' ')}`;

/** Builds the core as it is for this board, and gives a function that runs commands through it. */
function nativeCore(wall, request) {
  const path = scratch({ 'config.h': configHeader(planFirmware(wall, request)) });
  const { files, includes } = coreSources(request.input);
  const paths = [path(), ...includes].map((folder) => `-I${folder}`);
  const sources = [...files, repo('test/firmware/native/port.c')];
  execFileSync('cc', [...C_WARNINGS, '-Werror', ...SANITIZERS, ...paths, ...sources, '-o', path('core')]);
  return (address, commands) => {
    const env = { ...process.env, ASAN_OPTIONS: 'detect_leaks=0' };
    const text = execFileSync(path('core'), [address, START_MS], { input: commands.join('\n'), encoding: 'utf8', env });
    const printed = (word) => text.split('\n').flatMap((line) => (line.startsWith(word) ? line.split(' ')[1] : []));
    return { cycles: printed('cycle'), statuses: statusesIn(printed('said').map(Number)) };
  };
}

const HARMS = {
  none: (record) => record,
  lost: () => Buffer.of(),
  flipped: (record, at) => record.map((byte, place) => (place === at ? byte ^ 4 : byte)),
  cut: (record, at) => record.subarray(0, at),
  headless: (record, at) => record.subarray(at),
  noise: (record, at) => Buffer.concat([randomBytes(at, at), Buffer.from('EWDSEW'), record]),
};
const harm = fc.tuple(fc.constantFrom('none', 'none', 'none', 'none', ...Object.keys(HARMS)), fc.nat(9999));
// One of them may find a record half a second before the other, so no wait ends that near to the end of `hold`.
const tick = fc.record({
  harms: fc.array(harm, { minLength: 3, maxLength: 3 }),
  waitMs: fc.constantFrom(1300, 1300, 2600),
});

describe.skipIf(!hasSanitizers)('the core, under sanitizers (needs cc and libasan)', () => {
  // The STM32 keeps no record whole, and the Pico keeps these. The gap in the addresses makes two records of a tick.
  it.each([
    ['pico', 'block', 'hd66204'],
    ['stm32f103', 'spread', 'hd66204'],
    ['pico', 'spread', 'hv57708'],
  ])('shows what the virtual board shows, on good and damaged streams: %s, %s order, %s', (board, order, driver) => {
    const modules = [0, 1, 2, 5, 6].map((address, place) => ({ address, x: 8 * place, y: 0 }));
    const wall = wallWith({ rate: 100, order }, { modules, hold: '2s' });
    const fixed = driver === 'hv57708' ? [1, 2, 6] : undefined;
    const run = nativeCore(wall, { board, input: 'stream', driver, modules: fixed });
    const seen = new Set();
    const show = fc.tuple(
      fc.array(tick, { maxLength: 8 }),
      fc.constantFrom(0, 2, 3, 5, 6),
      fc.integer({ min: 1, max: 900 }),
    );
    const property = fc.property(show, fc.boolean(), ([ticks, address, piece], lut) => {
      const record = recorder(wall, { format: 'levels', lut });
      const addresses = fixed ?? [address];
      const virtual = new VirtualBoard({ addresses });
      const [descriptor] = record(0, randomLevels(wall, 0));
      const [commands, expected] = [[receive(descriptor)], []];
      let nowMs = 0;
      virtual.push(descriptor, nowMs);
      for (const [index, { harms, waitMs }] of ticks.entries()) {
        const records = record(index + 1, randomLevels(wall, index));
        const bytes = Buffer.concat(records.map((each, at) => HARMS[harms[at][0]](each, harms[at][1] % each.length)));
        for (let at = 0; at < bytes.length; at += piece) commands.push(receive(bytes.subarray(at, at + piece)));
        virtual.push(bytes, nowMs);
        // The line is then silent for long enough that both give up on a record that was cut.
        virtual.advance(nowMs + 500);
        virtual.flush();
        virtual.advance((nowMs += waitMs));
        commands.push(`w ${waitMs}`, 'c 1');
        expected.push(addresses.map((own) => hex(virtual.levelsOf(own) ?? Buffer.alloc(192))).join(''));
      }
      expect(run(fixed ? 0 : address, commands).cycles).toEqual(expected);
      for (const levels of expected) seen.add(levels);
    });
    fc.assert(property, { numRuns: 60 });
    expect(seen.size).toBeGreaterThan(20);
  });

  it('counts good and damaged records as the virtual board does, and answers only while it is alone', () => {
    const [alone, shared] = [1, 2].map((columns) =>
      wallWith({ rate: 100 }, { name: '"address":', grid: { columns, rows: 1 } }),
    );
    const run = nativeCore(alone, { board: 'stm32f103', input: 'stream' });
    const property = fc.property(fc.array(harm, { maxLength: 12 }), (harms) => {
      const line = serialLine(alone);
      const next = () => line(randomLevels(alone, 0));
      const bytes = Buffer.concat([next(), ...harms.map(([name, at]) => HARMS[name](next(), at % 244))]);
      const virtual = new VirtualBoard();
      virtual.push(bytes, 0);
      virtual.flush();
      const joined = serialLine(shared)(randomLevels(shared, 0));
      const { statuses } = run(0, [receive(bytes), 'w 1000', receive(joined), 'w 3000']);
      const { records, damaged } = virtual.counters;
      expect(statuses).toMatchObject([{ goodRecords: records, damagedRecords: damaged, uptimeSeconds: 1 }]);
    });
    fc.assert(property, { numRuns: 30 });
  });

  it('plays play-once records in order and to their end, and shows no half tick from a bridge that starts again', () => {
    const wall = wallWith({ rate: 100 }, { grid: { columns: 1, rows: 1 }, hold: 'forever' });
    const run = nativeCore(wall, { board: 'pico', input: 'stream' });
    const [a, b, c] = ['a', 'b', 'c'].map((seed) => randomLevels(wall, seed));
    const [descriptor, first] = recorder(wall, { format: 'levels' })(0, a);
    const writer = new RecordWriter();
    const add = (levels, keys) =>
      writer.add({ ...readHeader(first, 0), ...keys }, 192, (out, at) => out.set(levels, at));
    add(b, { tick: 1, flags: Flag.playOnce, periodUs: 20_000 });
    add(c, { tick: 1, flags: Flag.playOnce, periodUs: 10_000 });
    const once = Buffer.from(writer.finish().bytes);
    add(b, { tick: 2, flags: 0 });
    add(b, { tick: 2, flags: 0, address: 1 });
    const halfTick = writer.finish().bytes.subarray(0, 244);

    const commands = [
      'c 1',
      receive(first),
      'c 1',
      receive(once),
      'c 4',
      receive(halfTick),
      receive(descriptor),
      'w 70000',
      'c 1',
    ];
    expect(run(0, commands).cycles).toEqual([DARK, ...[a, b, b, c, a, a].map(hex)]);
  });

  it('shows the last whole DMX packet with start code 0, whatever else comes', () => {
    const wall = wallWith({ rate: 100, layers: ['cyan', 'magenta', 'yellow'].map((colour) => ({ colour })) });
    const run = nativeCore(wall, { board: 'pico', input: 'dmx' });
    const packet = fc.record({
      hasBreak: fc.constantFrom(true, true, true, false),
      startCode: fc.constantFrom(0, 0, 0, 0x17, 0xcc),
      length: fc.constantFrom(0, 191, 192, 383, 384, 512, 700),
    });
    const property = fc.property(fc.array(packet, { maxLength: 8 }), fc.nat(3), (packets, address) => {
      let shown = DARK;
      const steps = packets.map(({ hasBreak, startCode, length }, seed) => {
        const values = randomBytes(length, seed);
        const own = values.subarray(0, 512).subarray(192 * address, 192 * (address + 1));
        if (hasBreak && startCode === 0 && own.length === 192) shown = hex(own);
        return { command: `${receive([hasBreak ? 0x400 : 0x200, startCode, ...values])} c 1`, shown };
      });
      const commands = steps.map(({ command }) => command);
      expect(run(address, commands).cycles).toEqual(steps.map((step) => step.shown));
    });
    fc.assert(property, { numRuns: 40 });
  });
});
