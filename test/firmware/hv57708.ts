import { isOn } from '../support/literal.js';
import { Chips } from './chips.js';

const [DATA, CLK, LE, POL, BL] = [0xffff, 1 << 16, 1 << 17, 1 << 18, 1 << 19];

/** The manual's wiring: modules take the four lanes in turn, and each has its layers' chips in a row from the board. */
export function manualWiring({ modules = 8, pixels = 64, chain = [0, 1, 2], outputs } = {}) {
  const parts = Math.ceil(Math.max(pixels, ...(outputs ?? [])) / 64);
  const chips = parts * chain.length;
  return Array.from({ length: modules * pixels * chain.length }, (_, at) => {
    const [module, pixel] = [Math.floor(at / chain.length / pixels), Math.floor(at / chain.length) % pixels];
    const output = (outputs?.[pixel] ?? pixel + 1) - 1;
    const position = Math.floor(module / 4) * chips + chain.indexOf(at % chain.length) * parts + (output >> 6);
    return { lane: module % 4, position, output: output & 63 };
  });
}

/** A cycle by Formula 3: for each subframe, a byte for each level, which is 1 while it is driven. */
export const formula3 = (levels) =>
  Uint8Array.from({ length: 256 * levels.length }, (_, at) =>
    Number(isOn(levels[at % levels.length], Math.floor(at / levels.length))),
  );

/**
 * Lanes of HV57708s, each four 16-bit shift registers, with pixels between their outputs and a common electrode.
 * `wiring` has each level's output. A subframe's `samples` say which pixels have a voltage across them.
 */
export class Hv57708s extends Chips {
  /** Every state of the pins that lasted, if this is set to a list. */
  states;
  shortestSetUpNs = Infinity;
  #pins = 0;
  #clocked = [];
  #movedNs = { data: -Infinity, clock: -Infinity, any: 0 };

  constructor(wiring, { dir = 1, isCommonHigh = true } = {}) {
    super();
    Object.assign(this, { wiring, dir, isCommonHigh });
  }

  see(pins, ns) {
    const [moved, changed] = [this.#movedNs, pins ^ this.#pins];
    if (ns > moved.any) this.states?.push(this.#pins);
    moved.any = ns;
    if (changed & DATA) moved.data = ns;
    if (changed & CLK) this.shortestStepNs = Math.min(this.shortestStepNs, ns - moved.clock);
    if (changed & CLK) moved.clock = ns;
    if (changed & pins & CLK) {
      this.shortestSetUpNs = Math.min(this.shortestSetUpNs, ns - moved.data);
      this.#clocked.push(pins & DATA);
    }
    if (changed & ~pins & LE) this.#latch(pins, ns);
    this.#pins = pins;
  }

  #latch(pins, ns) {
    const clocked = (this.#clocked = this.#clocked.slice(-1024));
    const driven = Buffer.alloc(this.wiring.length);
    for (const [at, { lane, position, output }] of this.wiring.entries()) {
      const stage = this.dir ? output : 63 - output;
      // What no clock has reached since power came may be anything.
      const word = clocked[clocked.length - 1 - 16 * position - (stage >> 2)] ?? DATA;
      const isSet = Boolean((word >> (4 * lane + (stage & 3))) & 1 && pins & BL);
      const isHigh = pins & POL ? isSet : !isSet;
      driven[at] = Number(isHigh !== this.isCommonHigh);
    }
    this.subframes.push({ ns, samples: driven.toString('latin1') });
  }

  /** Takes a file of `format=pins`. */
  play(bytes) {
    for (const [at, sample] of samplesIn(bytes).entries()) this.see(sample, at);
    return this;
  }
}

export const samplesIn = (bytes) =>
  Array.from(
    { length: bytes.length / 3 },
    (_, at) => bytes[3 * at] | (bytes[3 * at + 1] << 8) | (bytes[3 * at + 2] << 16),
  );
