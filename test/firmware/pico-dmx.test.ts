import { describe, expect, it } from 'vitest';
import { Pico } from './pico.js';
import { hasArmCompiler, imageOf, pinsOf, randomLevels, wallWith } from './images-and-streams.js';

// The flags of the UART's data register.
const FRAMING_ERROR = 0x100;
const BREAK = 0x400 | FRAMING_ERROR;
const DMX = { bitsEach: 11 };

const packet = (values, startCode = 0) => [BREAK, startCode, ...values];

function bench(panel, address, keys = {}) {
  const wall = wallWith(panel, { grid: { columns: 2, rows: 1 }, ...keys });
  const [a, b] = [randomLevels(wall, 'a'), randomLevels(wall, 'b')];
  const pins = (values, module = address) => pinsOf(wall, values, module, { lut: false });
  const pico = new Pico(imageOf(wall, { board: 'pico', input: 'dmx' }), { address }).run(1);
  return { pico, a, b, pins };
}

describe.skipIf(!hasArmCompiler)("the Pico's UF2 in rp2040js, on DMX (needs arm-none-eabi-gcc)", () => {
  it.each([0, 1])('shows the channels of address %i through its LUT', (address) => {
    const { pico, a, pins } = bench({ rate: 240 }, address);
    expect(pico.mcu.uart[0].baudRate).toBe(250_000);
    pico.send(packet(a), DMX).run(10);
    expect(pico.chips.names({ a: pins(a) })).toEqual(['dark', 'a']);
  });

  it('is changed by no packet that is short, damaged, has another start code or was joined in the middle', () => {
    const { pico, a, b, pins } = bench({ rate: 20 }, 1);
    const damaged = packet(b).with(300, FRAMING_ERROR);
    const bad = [packet(b.subarray(0, 383)), packet(b, 0xcc), damaged, packet([]), [BREAK]];
    pico.send([0, ...b], DMX).run(110);
    for (const symbols of [packet(a), ...bad]) pico.send(symbols, DMX).run(60);
    expect(pico.run(50).chips.names({ a: pins(a), b: pins(b) })).toEqual(['dark', 'a']);
  });

  it('falls to 0 V after hold, which bad packets do not put off', () => {
    const { pico, a, b, pins } = bench({ rate: 5 }, 0, { hold: '2s' });
    pico.send(packet(a), DMX).runUntil(1500).send(packet(b, 0xdd), DMX).runUntil(2400);
    const runs = pico.chips.runs({ a: pins(a) });
    expect(runs.map(({ name, ms }) => [name, Math.floor(ms / 100) * 100])).toEqual([
      ['dark', 0],
      ['a', 200],
      ['dark', 2200],
    ]);
  });

  it('stays dark at an address that has no channels', () => {
    const { pico, a, pins } = bench({ rate: 20 }, 2);
    pico.send(packet([...a, ...a]), DMX).run(110);
    expect(pico.chips.names({ a: pins(a, 0) })).toEqual(['dark']);
  });
});
