import { describe, expect, it } from 'vitest';
import { buildFirmware } from '../../src/firmware/build.js';
import { planFirmware } from '../../src/firmware/plan.js';
import { Pico } from './pico.js';
import {
  hasArmCompiler,
  imageOf,
  pinsOf,
  randomBytes,
  randomLevels,
  serialLine,
  wallWith,
} from './images-and-streams.js';
import { hasRenode, runInRenode, Script } from './stm32.js';

// These count emulated cycles, so they do not depend on this computer's speed. firmware/README.md has the figures.
const SEEDS = ['a', 'b', 'c'];
const EVERY_MS = { stream: 1000 / 60, dmx: 1000 / 44 };
const CASES = ['stream', 'dmx'].flatMap((input) => ['block', 'spread'].map((order) => ({ input, order })));

/** A line at its busiest: every picture differs, and DMX has all its channels. */
function busiest({ board, input, order, rate, baud, modules, format }) {
  const wall = wallWith({ rate, order }, { grid: { columns: input === 'dmx' ? 2 : modules, rows: 1 } });
  const image = buildFirmware(planFirmware(wall, { board, input, baud: input === 'dmx' ? undefined : baud }), format);
  const line = serialLine(wall);
  // The descriptor goes with the first picture, and is left out.
  line(randomLevels(wall, 0));
  const pictures = SEEDS.map((seed) => randomLevels(wall, seed));
  const pins = pictures.map((levels, at) => [SEEDS[at], pinsOf(wall, levels, 1, { lut: input === 'stream' })]);
  const packets = pictures.map((levels) => (input === 'dmx' ? [...levels, ...randomBytes(128, 0)] : line(levels)));
  const note = (share) =>
    `${board}, ${input}, ${order}: ${image.flashBytes} B of flash, ${image.ramBytes} B of RAM, ${Math.round(share * 100)}% busy`;
  return { image: image.file, packets, pins: Object.fromEntries(pins), note };
}

describe.skipIf(!hasArmCompiler)('the load on the processor (needs arm-none-eabi-gcc)', () => {
  it.for(CASES)('leaves most of a Pico idle on $input, in $order order', async ({ input, order }, { annotate }) => {
    const settings = { board: 'pico', rate: 240, baud: 2_000_000, modules: 12, format: 'uf2' };
    const { image, packets, pins, note } = busiest({ ...settings, input, order });
    const pico = new Pico(image, { address: 1 }).runUntil(1);
    pico.busyCycles = 0;
    for (const [index, packet] of packets.entries()) {
      if (input === 'dmx') pico.send([0x400, 0, ...packet], { bitsEach: 11, atOnce: 16 });
      else pico.send(packet, { atOnce: 16 });
      pico.runUntil(1 + (index + 1) * EVERY_MS[input]);
    }
    const share = pico.busyCycles / ((pico.ms - 1) * 125_000);
    await annotate(note(share));
    expect(pico.run(10).chips.names(pins)).toEqual(['dark', ...SEEDS]);
    expect(share).toBeLessThan(0.4);
  });

  it.for([
    ['noise', randomBytes(4000, 'noise'), 100],
    ['a flat picture of the letter E', Buffer.alloc(4000, 'E'), 100],
    ['false beginnings', Buffer.alloc(4000, 'EWDS\x01'), 400],
  ])('hunts for a header through %s faster than 3 Mbaud brings it', async ([, bytes, mostCycles], { annotate }) => {
    const pico = new Pico(imageOf(wallWith({ rate: 5 }), { board: 'pico', input: 'stream', baud: 3_000_000 })).run(1);
    pico.busyCycles = 0;
    const cycles = pico.send(bytes, { atOnce: 16 }).busyCycles / bytes.length;
    await annotate(`${Math.round(cycles)} cycles a byte`);
    expect(cycles).toBeLessThan(mostCycles);
  });

  it.skipIf(!hasRenode)(
    'lets an STM32 show every picture as format=pins has it, at its highest rate (needs renode-cli)',
    { timeout: 600_000 },
    async ({ annotate }) => {
      const settings = { board: 'stm32f103', rate: 120, baud: 1_000_000, modules: 6, format: 'bin' };
      const benches = CASES.map(({ input, order }) => {
        const bench = busiest({ ...settings, input, order });
        const script = new Script(1);
        for (const [index, packet] of bench.packets.entries()) {
          script.at(1 + index * EVERY_MS[input]);
          if (input === 'dmx') script.packet(packet, { withEdges: true });
          else script.bytes(packet, settings.baud);
        }
        const busyMs = Math.round(SEEDS.length * EVERY_MS[input]);
        return { ...bench, script, busyMs, stages: [2, 'bench Count', busyMs, 'bench Count', 20] };
      });
      for (const [index, { chips, counts }] of (await runInRenode(...benches)).entries()) {
        const { pins, note, busyMs } = benches[index];
        await annotate(note((counts[1] - counts[0]) / (busyMs * 72_000)));
        expect(chips.names(pins)).toEqual(['dark', ...SEEDS]);
        expect((chips.subframeNs().mean * 256 * 120) / 1e9).toBeCloseTo(1, 2);
      }
    },
  );
});
